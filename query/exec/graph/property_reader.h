#pragma once

#include "engine/record_reader.h"
#include "query/expr/chunk.h"

namespace zipgraph::query {

// Reads one stored property of many nodes or edges. Those that lie in a segment in any number are
// read by the column kernels, and equal texts among them share one value.
class PropertyReader {
 public:
  // `results` must have a null for each position that is added. All must outlive this object.
  PropertyReader(const gpu::Context& context, const Snapshot& snapshot, const std::string& key,
                 size_t least_batch, ValueVector& results);

  void add(const NodePlace& place, uint32_t position);
  void add(const EdgePlace& place, uint32_t position);
  void finish();

 private:
  struct StoredRow {
    const SegmentState* segment;
    bool is_edge;
    uint64_t row;
    uint32_t position;

    std::strong_ordering operator<=>(const StoredRow&) const = default;
  };

  void read_column(std::span<const StoredRow> rows);

  gpu::Context context_;
  const Snapshot& snapshot_;
  const KeyChoice keys_;
  size_t least_batch_;
  ValueVector& results_;
  FieldReader fields_;
  std::vector<StoredRow> stored_;
};

}  // namespace zipgraph::query
