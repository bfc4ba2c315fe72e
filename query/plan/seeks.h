#pragma once

#include "query/plan/estimates.h"
#include "query/plan/logical.h"

namespace zipgraph::query {

// A seek that can find one node or edge of a pattern.
struct SeekChoice {
  logical::Seek seek;
  std::vector<size_t> predicates;  // The positions of those that it makes needless.
  double candidates = 1;           // An estimate of what it reads for each row.
};

// Returns the best seek for a node or a plain edge, if the graph's predicates allow one whose
// values read only the slots for which is_known(slot) holds. `edge` is null for a node.
std::optional<SeekChoice> choose_seek(const QueryGraph& graph, const PatternEstimates& estimates,
                                      Slot slot, const PatternEdge* edge,
                                      const std::function<bool(Slot)>& is_known);

}  // namespace zipgraph::query
