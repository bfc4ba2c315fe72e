#include "query/exec/graph/edge_follower.h"

#include "base/quick_scope.h"

namespace zipgraph::query {

std::span<const Neighborhood::Run> Neighborhood::runs_of(NodeNumber node) const {
  return std::ranges::equal_range(runs_, position_of(origins_, node), {}, &Run::origin);
}

EdgeFollower::EdgeFollower(GraphAccess& graph, const PatternEdge& edge)
    : graph_(graph), edge_(edge) {}

Neighborhood EdgeFollower::follow(NodeList nodes) {
  static const EdgeRestriction kNoRestriction;
  Workspace& workspace = graph_.workspace();
  if (std::exchange(version_, graph_.version()) != graph_.version()) {
    sides_.clear();
    for (const bool backward : {false, true}) {
      if (edge_.direction != (backward ? Direction::out : Direction::in))
        sides_.emplace_back(workspace, Step{edge_.types, edge_.types.empty(), backward},
                            kNoRestriction);
    }
  }
  workspace.sort_unique_nodes(nodes);
  graph_.reads().add_edges_of(nodes, edge_.direction, edge_.types);

  Neighborhood found(workspace);
  const auto add_run = [&](const Hops& hops, Range part) {
    if (part.empty()) return;
    found.runs_.push_back({hops.origin,
                           {found.edge_count(), found.edge_count() + part.size()},
                           hops.edge(part.begin)});
    found.neighbors_.insert(found.neighbors_.end(), hops.neighbors.data() + part.begin,
                            hops.neighbors.data() + part.end);
  };
  for (const Adjacency& side : sides_) {
    // A loop has been found from the first side already.
    const bool skips_loops = &side != sides_.data();
    side.gather(nodes, [&](const Hops& hops) {
      QuickScope::spend(hops.neighbors.size_bytes());
      uint64_t begin = 0;
      for (uint64_t i = 0; skips_loops && i < hops.neighbors.size(); ++i) {
        if (hops.neighbors[i] == nodes[hops.origin])
          add_run(hops, {std::exchange(begin, i + 1), i});
      }
      add_run(hops, {begin, hops.neighbors.size()});
    });
  }
  if (!std::ranges::is_sorted(found.runs_, {}, &Neighborhood::Run::origin))
    std::ranges::stable_sort(found.runs_, {}, &Neighborhood::Run::origin);
  found.origins_ = std::move(nodes);
  return found;
}

}  // namespace zipgraph::query
