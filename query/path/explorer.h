#pragma once

#include <map>

#include "query/path/bound_path.h"
#include "query/path/vertex_table.h"

namespace zipgraph::query {

// A breadth-first search of the product graph that numbers its vertices and reports its edges, for
// the callers that need more than reach() tells.
class Explorer {
 public:
  using Vertex = VertexTable::Vertex;

  enum class Keep {
    every_vertex,
    // Skips a vertex that an earlier one covers (Automaton::State::group). That loses no shortest
    // walk from the origins as a whole, but it may lose one origin's.
    uncovered,
  };

  // The first vertices are the origins, in order, in each initial state.
  Explorer(const BoundPath& path, NodeSpan origins, Keep keep);

  const BoundPath& path() const { return *path_; }
  const VertexTable& vertices() const { return vertices_; }
  Vertex find(NodeNumber node, uint32_t state) const { return vertices_.find(node, group(state)); }
  bool is_origin(Vertex vertex) const { return vertex < origins_; }
  bool is_accepting(Vertex vertex) const {
    return path_->states()[vertices_.state(vertex)].accepting;
  }
  // Returns the vertices that were found last. The search is over when there are none.
  Range level() const { return level_; }

  // Expands level(), and calls visit(from, to, edge, is_new) for each edge.
  template <typename Visit>
  void advance(Visit visit) {
    for (const auto& [state, frontier] : take_frontiers()) {
      for (const Automaton::Move& move : path_->states()[state].moves) {
        path_->edges(move).gather(
            frontier, [&, &nodes = frontier, from_state = state](const Hops& hops) {
              const Vertex from = find(nodes[hops.origin], from_state);
              for (const uint32_t target : move.targets) {
                for (uint64_t i = 0; i < hops.neighbors.size(); ++i) {
                  const uint64_t known = vertices_.size();
                  const Vertex to = vertices_.add(hops.neighbors[i], target, group(target));
                  visit(from, to, hops.edge(i), to == known);
                }
              }
            });
      }
    }
    level_ = {level_.end, vertices_.size()};
  }

 private:
  uint32_t group(uint32_t state) const {
    return keep_ == Keep::uncovered ? path_->states()[state].group : state;
  }
  std::map<uint32_t, NodeList> take_frontiers() const;

  const BoundPath* path_;
  Keep keep_;
  VertexTable vertices_;
  uint64_t origins_;
  Range level_;
};

}  // namespace zipgraph::query
