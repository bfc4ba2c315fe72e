#pragma once

#include "query/exec/graph/graph_access.h"
#include "query/path/adjacency.h"
#include "query/plan/query_graph.h"

namespace zipgraph::query {

// The edges of some nodes, by node.
class Neighborhood {
 public:
  // Some of one node's edges.
  struct Run {
    uint64_t origin;  // The node's position among the origins.
    Range neighbors;  // Positions for neighbor().
    EdgeHandle first;

    EdgeHandle edge(uint64_t position) const {
      return {first.owner, first.number + (position - neighbors.begin)};
    }
  };

  explicit Neighborhood(Workspace& workspace)
      : origins_(&workspace), runs_(&workspace), neighbors_(&workspace) {}

  uint64_t edge_count() const { return neighbors_.size(); }
  // The node must be one of the origins.
  std::span<const Run> runs_of(NodeNumber node) const;
  NodeNumber neighbor(uint64_t position) const { return neighbors_[position]; }

 private:
  friend class EdgeFollower;

  NodeList origins_;
  Vector<Run> runs_;
  NodeList neighbors_;
};

// Follows one plain edge of a pattern from many nodes at once, by the kernels of Adjacency.
class EdgeFollower {
 public:
  // Both must outlive this object.
  EdgeFollower(GraphAccess& graph, const PatternEdge& edge);
  EdgeFollower(const EdgeFollower&) = delete;

  // The nodes must be live, and may come in any order. The result is valid until the next write.
  Neighborhood follow(NodeList nodes);

 private:
  GraphAccess& graph_;
  const PatternEdge& edge_;
  std::vector<Adjacency> sides_;
  uint64_t version_ = 0;
};

}  // namespace zipgraph::query
