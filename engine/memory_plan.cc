#include "engine/memory_plan.h"

#include <algorithm>

#include "base/error.h"
#include "base/memory.h"
#include "engine/options.h"

namespace zipgraph {

uint64_t default_memory_budget() {
  return std::clamp(available_memory_bytes() / 4, MemoryPlan::kLeastBytes, uint64_t{4} << 30);
}

MemoryPlan plan_memory(uint64_t budget_bytes, uint64_t log_store_bytes) {
  if (log_store_bytes == 0) {
    log_store_bytes = std::min(EngineOptions().log_store_bytes, budget_bytes / 32);
  }
  const uint64_t needed = std::max(MemoryPlan::kLeastBytes, 8 * log_store_bytes);
  if (budget_bytes < needed) {
    fail(ErrorCode::invalid_request,
         "a memory budget of {} bytes is too small: the engine needs at least 64 MiB, and 8 times "
         "the LogStore's size, which here makes {} bytes",
         budget_bytes, needed);
  }
  const uint64_t share = (budget_bytes - 4 * log_store_bytes) / 7;
  return {log_store_bytes, 2 * share, 2 * share, 3 * share};
}

}  // namespace zipgraph
