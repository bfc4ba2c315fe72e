#include <boost/graph/dijkstra_shortest_paths.hpp>
#include <limits>
#include <map>
#include <unordered_set>

#include "base/error.h"
#include "query/path/boost_graph.h"
#include "query/path/shortest.h"
#include "query/path/vertex_table.h"

namespace zipgraph::query {
namespace {

using Vertex = VertexTable::Vertex;

// The product of the automaton and its steps' SnapshotGraphs, as an IncidenceGraph whose vertices
// are numbered as they are met. The origin is vertex 0.
class WeightedProduct {
 public:
  struct edge_descriptor {
    Vertex source = 0;
    Vertex target = 0;
    EdgePlace place;
    double weight = 0;
  };
  using vertex_descriptor = Vertex;
  using directed_category = boost::directed_tag;
  using edge_parallel_category = boost::allow_parallel_edge_tag;
  using traversal_category = boost::incidence_graph_tag;
  using out_edge_iterator = DecodedIterator<edge_descriptor>;
  using degree_size_type = uint64_t;

  WeightedProduct(const BoundPath& path, NodeNumber origin, const std::string& key)
      : path_(path), key_(key), vertices_(path.workspace()) {
    vertices_.add(origin, 0, 0);
  }

  const VertexTable& vertices() const { return vertices_; }

  Vector<edge_descriptor> edges_from(Vertex vertex) const {
    Workspace& workspace = path_.workspace();
    Vector<edge_descriptor> edges(&workspace);
    NodeList passable(1, vertices_.node(vertex), &workspace);
    if (vertex != 0) path_.rules().through.narrow(passable);
    if (passable.empty()) return edges;
    for (const Automaton::Move& move : path_.states()[vertices_.state(vertex)].moves) {
      const auto entry = graphs_.try_emplace(move.step, workspace, path_.edges(move).step(), key_,
                                             path_.rules().edges);
      for (const GraphEdge& edge : entry.first->second.edges_from(passable[0])) {
        for (const uint32_t state : move.targets) {
          edges.push_back(
              {vertex, vertices_.add(edge.target, state, state), edge.place, edge.weight});
        }
      }
    }
    workspace.tick(64);
    return edges;
  }

 private:
  const BoundPath& path_;
  const std::string& key_;
  mutable VertexTable vertices_;
  mutable std::map<uint32_t, SnapshotGraph> graphs_;
};

using ProductEdge = WeightedProduct::edge_descriptor;

// Boost.Graph finds these by argument-dependent lookup. Some only its concept checks name.
[[maybe_unused]] bool operator==(const ProductEdge& left, const ProductEdge& right) {
  return left.target == right.target &&
         GraphEdge{.place = left.place} == GraphEdge{.place = right.place};
}
[[maybe_unused]] uint64_t out_degree(Vertex vertex, const WeightedProduct& graph) {
  return graph.edges_from(vertex).size();
}
Vertex source(const ProductEdge& edge, const WeightedProduct& /*graph*/) { return edge.source; }
Vertex target(const ProductEdge& edge, const WeightedProduct& /*graph*/) { return edge.target; }
auto out_edges(Vertex vertex, const WeightedProduct& graph) {
  return WeightedProduct::out_edge_iterator::range(graph.edges_from(vertex));
}

class DijkstraWalks final : public ShortestWalks {
 public:
  DijkstraWalks(const BoundPath& path, NodeNumber origin, NodeSet& ends, const std::string& key)
      : path_(path),
        graph_(path, origin, key),
        ends_(ends),
        labels_(&path.workspace()),
        found_(&path.workspace()),
        reported_(&path.workspace()) {
    if (path.states().empty()) return;
    label(0).distance = 0;
    try {
      boost::dijkstra_shortest_paths_no_init(
          graph_, Vertex{0}, boost::dummy_property_map(), field(&Label::distance),
          boost::function_property_map<WeightOf, ProductEdge, double>(),
          boost::typed_identity_property_map<Vertex>(), std::less<double>(), add_weights, 0.0,
          Visitor{{}, this}, field(&Label::color));
    } catch (const AllFound&) {  // NOLINT(bugprone-empty-catch): how a visitor stops a search.
    }
  }

  std::optional<ShortestWalk> next() override {
    if (next_ == found_.size()) return std::nullopt;
    Vertex vertex = found_[next_++];
    ShortestWalk walk(path_.workspace());
    walk.weight = labels_[vertex].distance;
    for (; vertex != 0; vertex = labels_[vertex].from) {
      walk.nodes.push_back(graph_.vertices().node(vertex));
      walk.edges.push_back(labels_[vertex].edge);
    }
    walk.nodes.push_back(graph_.vertices().node(0));
    walk.reverse();
    return walk;
  }

 private:
  struct Label {
    double distance = std::numeric_limits<double>::infinity();
    boost::default_color_type color = boost::white_color;
    Vertex from = 0;
    EdgePlace edge;
  };
  struct AllFound : std::exception {};

  struct Visitor : boost::default_dijkstra_visitor {
    DijkstraWalks* walks;

    void examine_vertex(Vertex vertex, const WeightedProduct& /*graph*/) const {
      walks->settle(vertex);
    }
    void edge_relaxed(const ProductEdge& edge, const WeightedProduct& /*graph*/) const {
      walks->label(edge.target).from = edge.source;
      walks->label(edge.target).edge = edge.place;
    }
  };

  template <typename T>
  struct FieldOf {
    DijkstraWalks* walks;
    T Label::* member;
    T& operator()(Vertex vertex) const { return walks->label(vertex).*member; }
  };
  template <typename T>
  boost::function_property_map<FieldOf<T>, Vertex, T&> field(T Label::* member) {
    return FieldOf<T>{this, member};
  }

  static double add_weights(double left, double right) {
    if (left + right <= std::numeric_limits<double>::max()) return left + right;
    fail(ErrorCode::resource_limit, "the weights add up to more than a float64 holds");
  }

  Label& label(Vertex vertex) {
    labels_.resize(graph_.vertices().size());
    return labels_[vertex];
  }

  void settle(Vertex vertex) {
    if (!path_.states()[graph_.vertices().state(vertex)].accepting) return;
    NodeList end(1, graph_.vertices().node(vertex), &path_.workspace());
    ends_.narrow(end);
    if (!end.empty() && reported_.insert(end[0]).second) found_.push_back(vertex);
    if (ends_.is_listed() && found_.size() == ends_.list().size()) throw AllFound();
  }

  const BoundPath& path_;
  WeightedProduct graph_;
  NodeSet& ends_;
  Vector<Label> labels_;
  Vector<Vertex> found_;
  std::pmr::unordered_set<NodeNumber> reported_;
  size_t next_ = 0;
};

}  // namespace

std::unique_ptr<ShortestWalks> least_weight(const BoundPath& path, NodeNumber origin, NodeSet& ends,
                                            const std::string& key) {
  return std::make_unique<DijkstraWalks>(path, origin, ends, key);
}

}  // namespace zipgraph::query
