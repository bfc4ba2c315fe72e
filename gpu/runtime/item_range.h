#pragma once

#include "base/portable.h"

namespace zipgraph::gpu {

// Returns the elements that one item of a launch handles, when `count` elements are divided among
// the items in runs of `per_item`.
ZG_PORTABLE inline Range share_of(uint64_t item, uint64_t per_item, uint64_t count) {
  return {item * per_item, smaller((item + 1) * per_item, count)};
}

}  // namespace zipgraph::gpu
