#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string_view>

#include "base/file_system.h"
#include "gpu/device.h"
#include "layout/profile.h"

namespace zipgraph {

enum class SyncMode {
  always,    // A write is on disk before it is acknowledged.
  interval,  // Synced within sync_interval: a killed process loses nothing, a power cut that much.
};

struct EngineOptions {
  FileSystem* file_system = &local_file_system();
  gpu::Device* device = &gpu::cpu_device();

  // Building a segment spills to disk beyond this.
  uint64_t build_memory_bytes = uint64_t{2} << 30;
  // A larger LogStore is compressed into a segment. At three times this, writers wait.
  uint64_t log_store_bytes = uint64_t{32} << 20;
  bool automatic_compaction = true;
  // For a new database. One that has a segment keeps that segment's.
  layout::Profile profile = layout::Profile::balanced;

  // What layers that are added at run time may take. With 0, none are.
  uint64_t layer_memory_bytes = 0;
  // How often their controller acts. It counts one period as a second, so tests can hurry it.
  std::chrono::milliseconds layer_period{1000};

  SyncMode sync = SyncMode::always;
  std::chrono::milliseconds sync_interval{1000};
  size_t max_queued_writes = 16384;
  // A write that has waited this long for room in the LogStore fails as `unavailable`.
  std::chrono::milliseconds max_write_stall{30'000};

  // Hears of what no caller is waiting for: a failed background flush, a torn log tail.
  std::function<void(std::string_view)> warn;

  // The sizes at which a segment is cut into sections. Tests lower them.
  uint64_t group_rows = uint64_t{1} << 20;
  uint64_t part_edges = uint64_t{1} << 20;
  uint64_t min_indexed_bytes = uint64_t{16} << 10;  // Less text is quicker to scan than to index.
};

}  // namespace zipgraph
