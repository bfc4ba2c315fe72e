#pragma once

#include <cstdint>

namespace zipgraph {

// How a server divides its one memory budget. Segments are not in it: they are in the page cache.
struct MemoryPlan {
  static constexpr uint64_t kLeastBytes = uint64_t{64} << 20;

  // The size at which the LogStore is flushed. Up to four times this can be in memory.
  uint64_t log_store_bytes = 0;
  uint64_t build_bytes = 0;
  uint64_t layer_bytes = 0;
  uint64_t query_bytes = 0;  // For all queries together.
};

// Returns a quarter of the memory that this process may use, and at most 4 GiB.
uint64_t default_memory_budget();

// A `log_store_bytes` of 0 is chosen to fit. Throws invalid_request if the budget is too small.
MemoryPlan plan_memory(uint64_t budget_bytes, uint64_t log_store_bytes = 0);

}  // namespace zipgraph
