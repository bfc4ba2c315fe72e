#pragma once

#include <vector>

#include "layout/text/part_layer.h"
#include "query/filtering/clause.h"

namespace zipgraph::query {

// What the leading part of a composite column says about a predicate, as ascending intervals of
// its numbers that include both ends. A value whose number is in neither list fails.
struct PartRanges {
  std::vector<Range> passing;
  std::vector<Range> undecided;  // These tie with an operand, so the other parts decide.
};

// The predicate must admit `kind`.
PartRanges part_ranges(const Predicate& predicate, ValueKind kind, const layout::PartLayer& layer);

}  // namespace zipgraph::query
