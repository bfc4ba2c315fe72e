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
  always,  // A write is on disk before it is acknowledged.
  // Writes are synced within sync_interval. A killed process loses none, and a power cut at most
  // that interval's.
  interval,
};

// The settings of a Database or a BulkLoad.
struct EngineOptions {
  FileSystem* file_system = &local_file_system();
  gpu::Device* device = &gpu::cpu_device();

  // Building a segment spills to disk beyond this.
  uint64_t build_memory_bytes = uint64_t{2} << 30;
  // A larger LogStore is compressed into a segment. At three times this, writers wait.
  uint64_t log_store_bytes = uint64_t{32} << 20;
  bool automatic_compaction = true;
  // Applies to a new database. A database that has a segment keeps that segment's profile.
  layout::Profile profile = layout::Profile::balanced;

  // Bounds the memory of the layers that are added at run time. With 0, only seeks add any,
  // within build_memory_bytes.
  uint64_t layer_memory_bytes = 0;
  // Sets how often the layer controller acts. The controller counts one period as a second, so
  // tests can speed it up.
  std::chrono::milliseconds layer_period{1000};

  SyncMode sync = SyncMode::always;
  std::chrono::milliseconds sync_interval{1000};
  size_t max_queued_writes = 16384;
  // A write that has waited this long for room in the LogStore fails as `unavailable`.
  std::chrono::milliseconds max_write_stall{30'000};

  // Is called with problems that no caller is waiting for, such as a failed background flush or a
  // torn log tail.
  std::function<void(std::string_view)> warn;

  // These are the sizes at which a segment is cut into sections. Tests lower them.
  uint64_t group_rows = uint64_t{1} << 20;
  uint64_t part_edges = uint64_t{1} << 20;
  // Less text than this, and fewer numbers, are quicker to scan than to index.
  uint64_t min_indexed_bytes = uint64_t{16} << 10;

  // These bound open transactions. The memory is for the reads and writes of all of them together.
  size_t max_open_transactions = 1024;
  std::chrono::milliseconds max_transaction_age{600'000};
  uint64_t transaction_memory_bytes = uint64_t{1} << 30;
  // A transaction that writes gets a conflict if others have written more than this since it began.
  uint64_t commit_history_bytes = uint64_t{64} << 20;
};

}  // namespace zipgraph
