#pragma once

#include <functional>
#include <vector>

#include "engine/snapshot.h"

namespace zipgraph {

// Calls visit(group, number) for each column of a segment's nodes or edges that holds the label
// `name` or, unless `is_label`, the values of that key.
void for_each_column(const SegmentState& state, bool of_edges, std::string_view name, bool is_label,
                     const std::function<void(const layout::GroupReader&, uint64_t)>& visit);
// Returns the row of one of a column's values, which are counted from 0.
uint64_t row_of_value(const layout::GroupReader& group, const layout::Column& column,
                      uint64_t value);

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
  void visit_node_ids(const Budget& budget, const Visit& visit) const;
  void visit_edge_fields(Budget& budget, const Visit& visit) const;

  const SegmentState& state_;
  bool of_edges_;
  std::string_view key_;
};

}  // namespace zipgraph
