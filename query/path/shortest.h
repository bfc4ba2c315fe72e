#pragma once

#include <memory>
#include <optional>

#include "query/path/bound_path.h"

// Finds one shortest walk for each pair of nodes that a path joins.
namespace zipgraph::query {

// A walk, as node numbers and edge places. PathSearch turns it into a Walk.
struct ShortestWalk {
  explicit ShortestWalk(Workspace& workspace) : nodes(&workspace), edges(&workspace) {}
  void reverse();

  Vector<NodeNumber> nodes;
  Vector<EdgePlace> edges;  // Edge i joins nodes i and i + 1, in either direction.
  double weight = 0;
};

// Lists one origin's walks, the shortest first. The arguments that it was made from must outlive
// it.
class ShortestWalks {
 public:
  virtual ~ShortestWalks() = default;
  virtual std::optional<ShortestWalk> next() = 0;
};

// Finds the walks of fewest edges, and searches no deeper than the walks that are asked for.
std::unique_ptr<ShortestWalks> fewest_edges(const BoundPath& path, NodeNumber origin,
                                            NodeSet& ends);
// Finds the walks of least weight by Dijkstra's algorithm. An edge's weight is its property `key`.
std::unique_ptr<ShortestWalks> least_weight(const BoundPath& path, NodeNumber origin, NodeSet& ends,
                                            const std::string& key);

// Returns the walk of fewest edges from any of `origins` to `end`, searched from both at once.
// `backward` must be forward.reversed().
std::optional<ShortestWalk> meet(const BoundPath& forward, const BoundPath& backward,
                                 NodeSpan origins, NodeNumber end);

}  // namespace zipgraph::query
