#pragma once

#include "query/plan/planning.h"
#include "query/plan/seeks.h"

namespace zipgraph::query {

// One step in matching a pattern.
struct JoinMove {
  enum class Kind { find_node, find_edge, follow };

  Kind kind = Kind::find_node;
  Slot node = 0;
  PatternEdge edge;  // To be followed, it is turned so that `edge.from` is known.
  bool is_into = false;
  std::optional<SeekChoice> seek;  // Without one, a node or an edge is found by a scan.

  // These are estimates for one row of the pattern's argument. The cost is in rows handled.
  double found_rows = 0;
  double kept_rows = 0;  // After the predicates that can now be tested.
  double cost = 0;
};

struct JoinMoves {
  std::vector<JoinMove> moves;
  double cost = 0;
};

// Chooses the moves that match a pattern. From each promising first move it goes on greedily, and
// it keeps the cheapest of those orders.
JoinMoves search_join_order(const QueryGraph& graph, const Planning& planning);

// Returns whether a breadth-first search finds just the paths that the selection keeps.
bool is_breadth_first(const PathSelection& selection, const PlannerOptions& options);

}  // namespace zipgraph::query
