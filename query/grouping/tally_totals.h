#pragma once

#include "gpu/values/reduce_kernels.h"

namespace zipgraph::query {

// Returns the sum of just the integers that a tally was given.
inline __int128 integer_total(const gpu::Tally& tally) {
  return static_cast<__int128>(tally.high) * (__int128{1} << 64) + tally.low;
}

// Returns the sum of all its numbers.
inline long double real_total(const gpu::Tally& tally) {
  const long double scale = tally.is_scaled ? gpu::Tally::kScale : 1;
  return static_cast<long double>(integer_total(tally)) + tally.real / scale +
         tally.rounding_error / scale;
}

}  // namespace zipgraph::query
