#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "engine/snapshot.h"

namespace zipgraph {

// What one property key, or all labels together, take over all segments. Columns that share a
// store divide its bytes by their number of values.
struct ColumnSize {
  bool of_edges = false;
  std::string key;  // Empty for the labels.
  uint64_t values = 0;
  uint64_t raw_bytes = 0;
  uint64_t stored_bytes = 0;
  bool is_indexed = false;  // Whether any of it has the index layer.
};

// Says where the bytes of a snapshot's segments go, by structure and by column.
struct StorageReport {
  uint64_t segment_bytes = 0;
  std::map<std::string, uint64_t> structures;  // These add up to segment_bytes.
  std::vector<ColumnSize> columns;             // Nodes first, then by key.

  void add(const StorageReport& other);
};

// Measures every section, which also verifies the checksums of those that were not in use yet.
StorageReport report_storage(const Snapshot& snapshot);

// Returns the size of the segment files, without reading them.
uint64_t segment_bytes(const Snapshot& snapshot);

// Returns the size of all files below a directory. A file that is deleted meanwhile counts as 0.
uint64_t directory_bytes(const std::string& directory);

}  // namespace zipgraph
