#pragma once

#include "workloads/driver/operation.h"
#include "workloads/graph/social_graph.h"

// The baseline for the TAO and LinkBench mixes: a graph in RocksDB, with zstd and synced writes. It
// has neither reverse edges nor an index of properties.
namespace zipgraph::workloads {

// Loads the graph into a new directory, and compacts it fully.
void load_rocksdb(const std::string& directory, const SocialGraph& graph);

struct RocksGraph {
  Store store;
  std::function<uint64_t()> file_bytes;
  std::function<uint64_t()> cached_bytes;
};

// The database stays open as long as any member of the result exists. A block cache that can hold
// the whole database is filled at once.
RocksGraph open_rocksdb(const std::string& directory, uint64_t block_cache_bytes);

}  // namespace zipgraph::workloads
