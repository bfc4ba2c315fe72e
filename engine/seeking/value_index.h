#pragma once

#include <functional>
#include <vector>

#include "engine/snapshot.h"

namespace zipgraph {

// The values of one property key, or of kIntegerIdKey, among a segment's nodes or edges. Deleted
// rows are included, and so are the times that edges imply under the key `time`.
class SegmentKey {
 public:
  struct Size {
    uint64_t values = 0;
    uint64_t text_bytes = 0;
    uint64_t scan_nanoseconds = 0;  // About what a filter takes to find one value without an index.
  };
  using Visit = std::function<void(uint64_t hash, uint64_t row)>;

  // Both the segment and the key must outlive this object.
  SegmentKey(const SegmentState& state, bool of_edges, std::string_view key)
      : state_(state), of_edges_(of_edges), key_(key) {}

  uint64_t rows() const { return of_edges_ ? state_->edges().size() : state_->nodes().size(); }
  // Reads only the lists of columns. A list counts as one value.
  Size size() const;
  // Visits every hash of every row, in no order.
  void for_each_hash(Budget& budget, const Visit& visit) const;
  // Does what ValueIndex::find() does, by a scan.
  bool find(Budget& budget, uint64_t hash, uint64_t most, std::vector<uint64_t>& rows) const;

 private:
  template <typename VisitColumn>
  void for_each_column(VisitColumn visit) const;
  void visit_node_ids(const Budget& budget, const Visit& visit) const;
  void visit_edge_fields(Budget& budget, const Visit& visit) const;

  const SegmentState& state_;
  bool of_edges_;
  std::string_view key_;
};

// The `values` layer of a SegmentKey, which maps a hash to the rows that may have it.
class ValueIndex {
 public:
  static constexpr uint64_t kBytesPerValue = 9;

  // Throws resource_limit if the index would take more than `most_bytes`.
  ValueIndex(const SegmentKey& key, Budget& budget, uint64_t most_bytes);

  uint64_t bytes() const { return (entries_.size() + bucket_starts_.size()) * sizeof(uint64_t); }
  // Appends the rows in ascending order. If there are more than `most`, returns false instead.
  bool find(uint64_t hash, uint64_t most, std::vector<uint64_t>& rows) const;

 private:
  uint64_t row_mask_;
  unsigned bucket_shift_ = 0;
  // Each entry is a row under the high bits of its hash. They are sorted, and their highest bits
  // are their bucket.
  std::vector<uint64_t> entries_;
  std::vector<uint64_t> bucket_starts_;
};

}  // namespace zipgraph
