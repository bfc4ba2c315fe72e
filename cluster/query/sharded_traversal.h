#pragma once

#include "cluster/query/subgraph.h"
#include "query/path/automaton.h"

namespace zipgraph::cluster {

// A breadth-first search of the product of a sharded graph and a path's automaton. Each level is
// one exchange with the shards.
class ShardedTraversal {
 public:
  using Nodes = Subgraph::Nodes;

  struct Rules {
    bool keeps_edges = true;
    query::Selector through;
    std::optional<Nodes> wanted;  // The search stops once walks have ended at all of these.
  };

  ShardedTraversal(Subgraph& graph, const query::Path& path);

  // Returns a superset of the selector's nodes from which a walk starts.
  Nodes origins(const query::Selector& selector);
  // Returns the nodes at which walks end.
  Nodes run(Nodes origins, const Rules& rules);
  // Returns the nodes that passed `through`. It is filled only if `through` excludes something.
  const Nodes& passed() const { return passed_; }

 private:
  using Frontiers = std::map<uint32_t, Nodes>;  // By state.

  Frontiers advance(const Frontiers& frontiers, bool keeps_edges);
  void keep_unvisited(uint32_t group, Nodes& nodes);
  void keep_passable(Frontiers& frontiers, const query::Selector& through);

  Subgraph& graph_;
  query::Automaton automaton_;
  std::map<uint32_t, std::vector<bool>> visited_;  // By group.
  Nodes passed_;
  Reservation memory_;
};

// Estimates how many nodes a selector chooses, which decides the end at which a search starts.
uint64_t expected_nodes(const Shards& shards, const gpu::Context& context,
                        const query::Selector& selector);

}  // namespace zipgraph::cluster
