#pragma once

#include <algorithm>
#include <cstdint>

namespace zipgraph::query {

// Returns how many more inputs to take, for work that should stop at about `wanted` results, and
// has so far made fewer than that from `taken` inputs. Batches start small, since one input may
// have very many results.
constexpr uint64_t next_batch_size(uint64_t taken, uint64_t results, uint64_t wanted,
                                   uint64_t first = 16) {
  constexpr uint64_t kGrowth = 7;
  if (taken == 0) return first;
  const uint64_t enough = results == 0 ? UINT64_MAX : (wanted - results) * taken / results + 1;
  return std::min(kGrowth * taken, enough);
}

}  // namespace zipgraph::query
