#pragma once

#include <memory>
#include <optional>

#include "query/path/bound_path.h"

// Witnesses: for a pair that a path joins, one shortest walk.
namespace zipgraph::query {

struct Trail {
  explicit Trail(Workspace& workspace) : nodes(&workspace), edges(&workspace) {}
  void reverse();

  Vector<NodeNumber> nodes;
  Vector<EdgePlace> edges;  // Edge i joins nodes i and i + 1, in either direction.
  double weight = 0;
};

// One origin's trails, the shortest first. The arguments that made it outlive it.
class Trails {
 public:
  virtual ~Trails() = default;
  virtual std::optional<Trail> next() = 0;
};

// Searches no deeper than the trails that are asked for.
std::unique_ptr<Trails> fewest_edges(const BoundPath& path, NodeNumber origin, NodeSet& ends);
// By Dijkstra's algorithm, with each edge weighing its property `key`.
std::unique_ptr<Trails> least_weight(const BoundPath& path, NodeNumber origin, NodeSet& ends,
                                     const std::string& key);

// The trail of fewest edges from any of `origins` to `end`, searched from both at once. `backward`
// is forward.reversed().
std::optional<Trail> meet(const BoundPath& forward, const BoundPath& backward, NodeSpan origins,
                          NodeNumber end);

}  // namespace zipgraph::query
