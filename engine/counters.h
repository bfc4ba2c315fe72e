#pragma once

#include <cstdint>

namespace zipgraph {

// Totals since the database was opened.
struct EngineCounters {
  uint64_t commits = 0;
  uint64_t syncs = 0;
  uint64_t sync_microseconds = 0;
  uint64_t flushes = 0;
  uint64_t compactions = 0;
  uint64_t maintenance_failures = 0;
  uint64_t log_bytes = 0;
};

}  // namespace zipgraph
