#include "query/path/shortest.h"

#include <algorithm>
#include <unordered_set>

#include "query/path/explorer.h"

namespace zipgraph::query {
namespace {

using Vertex = Explorer::Vertex;

// A search that remembers how it first came to each vertex.
class SearchTree {
 public:
  SearchTree(const BoundPath& path, NodeSpan origins, Explorer::Keep keep)
      : explorer(path, origins, keep), arrivals_(explorer.vertices().size(), &path.workspace()) {}

  void advance() {
    explorer.advance([&](Vertex from, Vertex /*to*/, EdgeHandle edge, bool is_new) {
      if (is_new) arrivals_.push_back({edge, from});
    });
  }

  // Extends a walk that ends at `vertex` to the origin from which that was reached.
  void trace_back(Vertex vertex, ShortestWalk& walk) const {
    for (; !explorer.is_origin(vertex); vertex = arrivals_[vertex].from) {
      walk.nodes.push_back(explorer.vertices().node(arrivals_[vertex].from));
      walk.edges.push_back(arrivals_[vertex].edge.place(walk.nodes.back()));
      explorer.path().workspace().tick();
    }
  }

  ShortestWalk walk_to(Vertex vertex) const {
    ShortestWalk walk(explorer.path().workspace());
    walk.nodes.push_back(explorer.vertices().node(vertex));
    trace_back(vertex, walk);
    walk.reverse();
    return walk;
  }

  Explorer explorer;

 private:
  struct Arrival {
    EdgeHandle edge;
    Vertex from = 0;
  };
  Vector<Arrival> arrivals_;
};

class BreadthFirstWalks final : public ShortestWalks {
 public:
  BreadthFirstWalks(const BoundPath& path, NodeNumber origin, NodeSet& ends)
      : workspace_(path.workspace()),
        tree_(path, {&origin, 1}, Explorer::Keep::uncovered),
        ends_(ends),
        reported_(&workspace_),
        level_ends_(&workspace_) {
    start_level();
  }

  std::optional<ShortestWalk> next() override {
    const Explorer& explorer = tree_.explorer;
    while (!explorer.level().empty() &&
           !(ends_.is_listed() && reported_.size() == ends_.list().size())) {
      if (next_ == explorer.level().end) {
        tree_.advance();
        start_level();
        continue;
      }
      const Vertex vertex = next_++;
      const NodeNumber node = explorer.vertices().node(vertex);
      if (explorer.is_accepting(vertex) && position_of(level_ends_, node) != kNone &&
          reported_.insert(node).second) {
        return tree_.walk_to(vertex);
      }
    }
    return std::nullopt;
  }

 private:
  void start_level() {
    const Explorer& explorer = tree_.explorer;
    level_ends_.clear();
    for (uint64_t vertex = explorer.level().begin; vertex < explorer.level().end; ++vertex) {
      if (explorer.is_accepting(vertex)) level_ends_.push_back(explorer.vertices().node(vertex));
    }
    workspace_.sort_unique_nodes(level_ends_);
    ends_.narrow(level_ends_);
  }

  Workspace& workspace_;
  SearchTree tree_;
  NodeSet& ends_;
  std::pmr::unordered_set<NodeNumber> reported_;
  NodeList level_ends_;
  Vertex next_ = 0;
};

// Finds a vertex of `side`'s newest level that `other` has reached too, and returns its number in
// each.
std::optional<std::pair<Vertex, Vertex>> find_meeting(const Explorer& side, const Explorer& other) {
  Workspace& workspace = side.path().workspace();
  for (uint64_t vertex = side.level().begin; vertex < side.level().end; ++vertex) {
    const NodeNumber node = side.vertices().node(vertex);
    const Vertex in_other = other.find(node, side.vertices().state(vertex));
    if (in_other == VertexTable::kNoVertex) continue;
    NodeList passable = workspace.list({&node, 1});
    if (!side.is_origin(vertex) && !other.is_origin(in_other)) {
      side.path().rules().through.narrow(passable);
    }
    if (!passable.empty()) return std::pair<Vertex, Vertex>(vertex, in_other);
  }
  return std::nullopt;
}

}  // namespace

void ShortestWalk::reverse() {
  std::reverse(nodes.begin(), nodes.end());
  std::reverse(edges.begin(), edges.end());
}

std::unique_ptr<ShortestWalks> fewest_edges(const BoundPath& path, NodeNumber origin,
                                            NodeSet& ends) {
  return std::make_unique<BreadthFirstWalks>(path, origin, ends);
}

// The side with the smaller frontier advances by a whole level, so the first meeting is a shortest.
std::optional<ShortestWalk> meet(const BoundPath& forward, const BoundPath& backward,
                                 NodeSpan origins, NodeNumber end) {
  SearchTree sides[2] = {{forward, origins, Explorer::Keep::every_vertex},
                         {backward, {&end, 1}, Explorer::Keep::every_vertex}};
  for (int last = 0;;) {
    if (const auto meeting = find_meeting(sides[last].explorer, sides[1 - last].explorer)) {
      ShortestWalk walk = sides[0].walk_to(last == 0 ? meeting->first : meeting->second);
      sides[1].trace_back(last == 0 ? meeting->second : meeting->first, walk);
      return walk;
    }
    last = sides[0].explorer.level().size() <= sides[1].explorer.level().size() ? 0 : 1;
    if (sides[last].explorer.level().empty()) return std::nullopt;
    sides[last].advance();
  }
}

}  // namespace zipgraph::query
