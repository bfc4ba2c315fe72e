#pragma once

#include <string>

#include "layout/segment.h"
#include "query/own_field.h"

namespace zipgraph::query {

// Reads one own field, other than `label`, of a segment's nodes or edges. Ascending rows are
// quickest.
class OwnFieldReader {
 public:
  OwnFieldReader(const layout::Segment& segment, OwnField field)
      : segment_(segment), field_(field) {}

  // Returns a number that is the same for equal values: a node's row, a type's number, or a time's
  // scalar_bits().
  uint64_t code_at(uint64_t row);
  // Returns the id or the type that a code stands for.
  std::string text_of(uint64_t code) const;

 private:
  void move_to_part(uint64_t edge);

  const layout::Segment& segment_;
  OwnField field_;
  Range part_edges_;  // The forward numbers of the edges in `record_.part`.
  layout::EdgeRecord record_;
};

}  // namespace zipgraph::query
