#pragma once

#include "query/match.h"
#include "query/plan/logical.h"

namespace zipgraph::query {

// A pattern as the multiway join takes it. The join matches sets of nodes, and the language matches
// bags of edges, so this says how far the two agree.
struct PatternAsConjunction {
  Conjunction conjunction;                  // It has no selectors and no columns.
  std::map<Slot, std::vector<Expr>> tests;  // The predicates that read just one node.
  std::vector<Expr> other_predicates;       // Those that the join does not test.
};

// Returns nothing unless the pattern reads no earlier variable, and fits the join's limits. With
// `has_simple_edges`, the result may rely on no edge being a loop or having the same ends as
// another.
std::optional<PatternAsConjunction> as_conjunction(const QueryGraph& graph, bool has_simple_edges);

}  // namespace zipgraph::query
