#pragma once

#include "query/exec/graph/graph_access.h"
#include "query/path/bound_path.h"
#include "query/path/shortest.h"

namespace zipgraph::query {

// A regular path, bound to the graph as it is now.
class RegularPath {
 public:
  RegularPath(GraphAccess& graph, const Path& path);
  RegularPath(const RegularPath&) = delete;

  // Makes `kept` again, unless the graph is as it was when that was made.
  static RegularPath& renew(std::optional<RegularPath>& kept, GraphAccess& graph, const Path& path);

  const BoundPath& forward() const { return forward_; }
  std::optional<ShortestWalk> shortest_walk(NodeNumber from, NodeNumber to);

 private:
  uint64_t version_;
  WalkRules rules_;
  BoundPath forward_;
  std::optional<BoundPath> backward_;
};

// Notes a read of all the edges that the path may follow.
void note_edges_of(const Path& path, ReadNotes& reads);

}  // namespace zipgraph::query
