#pragma once

#include "base/portable.h"

// Arithmetic on counts, in which kNone means "too many" and stays so, unless multiplied by zero.
namespace zipgraph::gpu {

ZG_PORTABLE inline uint64_t saturating_sum(uint64_t left, uint64_t right) {
  return left + right < left ? kNone : left + right;
}

ZG_PORTABLE inline uint64_t saturating_product(uint64_t left, uint64_t right) {
  const bool is_small = (left | right) >> 32 == 0;
  return is_small || left == 0 || right <= kNone / left ? left * right : kNone;
}

}  // namespace zipgraph::gpu
