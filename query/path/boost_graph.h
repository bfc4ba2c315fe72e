#pragma once

#include <boost/graph/adjacency_iterator.hpp>
#include <boost/graph/graph_traits.hpp>
#include <boost/graph/properties.hpp>
#include <boost/iterator/counting_iterator.hpp>
#include <boost/iterator/filter_iterator.hpp>
#include <boost/iterator/iterator_facade.hpp>
#include <boost/property_map/function_property_map.hpp>
#include <boost/property_map/property_map.hpp>
#include <memory>

#include "query/path/adjacency.h"

namespace zipgraph::query {

// Iterates over one vertex's decoded edges, which live as long as any iterator does.
template <typename T>
class DecodedIterator
    : public boost::iterator_facade<DecodedIterator<T>, T, std::random_access_iterator_tag, T> {
 public:
  DecodedIterator() = default;

  static std::pair<DecodedIterator, DecodedIterator> range(Vector<T> items) {
    const auto shared = std::make_shared<const Vector<T>>(std::move(items));
    return {{shared, 0}, {shared, static_cast<ptrdiff_t>(shared->size())}};
  }

 private:
  friend class boost::iterator_core_access;

  DecodedIterator(std::shared_ptr<const Vector<T>> items, ptrdiff_t at)
      : items_(std::move(items)), at_(at) {}

  T dereference() const { return (*items_)[at_]; }
  bool equal(const DecodedIterator& other) const { return at_ == other.at_; }
  void increment() { ++at_; }
  void decrement() { --at_; }
  void advance(ptrdiff_t steps) { at_ += steps; }
  ptrdiff_t distance_to(const DecodedIterator& other) const { return other.at_ - at_; }

  std::shared_ptr<const Vector<T>> items_;
  ptrdiff_t at_ = 0;
};

// A snapshot as a Boost.Graph: a VertexListGraph, BidirectionalGraph and AdjacencyGraph with the
// properties vertex_index and edge_weight. Nothing is copied; a vertex's edges are decoded when an
// algorithm asks for them. Vertices are node numbers. As with boost::filtered_graph, num_vertices()
// bounds the indexes, and vertices() skips those of deleted nodes. Not thread-safe.
class SnapshotGraph {
 public:
  struct edge_descriptor {
    NodeNumber source = kNone;
    NodeNumber target = kNone;
    EdgePlace place;  // For read_edges().
    double weight = 1;

    bool operator==(const edge_descriptor& other) const {
      return place.segment == other.place.segment && place.edge == other.place.edge &&
             place.logged == other.place.logged;
    }
  };
  struct IsLive {
    const Snapshot* snapshot = nullptr;
    bool operator()(NodeNumber node) const { return snapshot->locate(node).has_value(); }
  };
  struct traversal_category : boost::bidirectional_graph_tag,
                              boost::adjacency_graph_tag,
                              boost::vertex_list_graph_tag {};

  using vertex_descriptor = NodeNumber;
  using directed_category = boost::bidirectional_tag;
  using edge_parallel_category = boost::allow_parallel_edge_tag;
  using vertex_iterator = boost::filter_iterator<IsLive, boost::counting_iterator<NodeNumber>>;
  using out_edge_iterator = DecodedIterator<edge_descriptor>;
  using in_edge_iterator = out_edge_iterator;
  using adjacency_iterator =
      boost::adjacency_iterator_generator<SnapshotGraph, NodeNumber, out_edge_iterator>::type;
  using vertices_size_type = uint64_t;
  using degree_size_type = uint64_t;

  // Makes the graph of the edges that `step` follows. With a `weight_key`, decoding an edge whose
  // value for it is not a finite number of at least 0 throws invalid_request; without, weights are
  // 1.
  explicit SnapshotGraph(Workspace& workspace, const Step& step = {.negated = true},
                         const std::optional<std::string>& weight_key = {},
                         EdgeRestriction restriction = {});
  SnapshotGraph(const SnapshotGraph&) = delete;

  static NodeNumber null_vertex() { return kNone; }
  const Snapshot& snapshot() const { return workspace_.snapshot; }
  Vector<edge_descriptor> edges_from(NodeNumber node) const { return decode(out_, node); }
  Vector<edge_descriptor> edges_to(NodeNumber node) const { return decode(in_, node); }

 private:
  Vector<edge_descriptor> decode(const Adjacency& adjacency, NodeNumber node) const;
  void weigh(std::span<edge_descriptor> edges) const;

  Workspace& workspace_;
  KeyChoice weight_key_;
  EdgeRestriction restriction_;
  Adjacency out_;
  Adjacency in_;
};

using GraphEdge = SnapshotGraph::edge_descriptor;

inline uint64_t num_vertices(const SnapshotGraph& graph) { return graph.snapshot().number_limit(); }
inline auto vertices(const SnapshotGraph& graph) {
  const SnapshotGraph::IsLive is_live{&graph.snapshot()};
  const boost::counting_iterator<NodeNumber> end(num_vertices(graph));
  return std::pair(SnapshotGraph::vertex_iterator(is_live, NodeNumber{0}, end),
                   SnapshotGraph::vertex_iterator(is_live, end, end));
}

inline NodeNumber source(const GraphEdge& edge, const SnapshotGraph& /*graph*/) {
  return edge.source;
}
inline NodeNumber target(const GraphEdge& edge, const SnapshotGraph& /*graph*/) {
  return edge.target;
}

inline auto out_edges(NodeNumber node, const SnapshotGraph& graph) {
  return SnapshotGraph::out_edge_iterator::range(graph.edges_from(node));
}
inline auto in_edges(NodeNumber node, const SnapshotGraph& graph) {
  return SnapshotGraph::in_edge_iterator::range(graph.edges_to(node));
}
inline auto adjacent_vertices(NodeNumber node, const SnapshotGraph& graph) {
  const auto [first, last] = out_edges(node, graph);
  return std::pair(SnapshotGraph::adjacency_iterator(first, &graph),
                   SnapshotGraph::adjacency_iterator(last, &graph));
}

inline uint64_t out_degree(NodeNumber node, const SnapshotGraph& graph) {
  return graph.edges_from(node).size();
}
inline uint64_t in_degree(NodeNumber node, const SnapshotGraph& graph) {
  return graph.edges_to(node).size();
}
inline uint64_t degree(NodeNumber node, const SnapshotGraph& graph) {
  return out_degree(node, graph) + in_degree(node, graph);
}

struct WeightOf {
  double operator()(const auto& edge) const { return edge.weight; }
};
using IndexMap = boost::typed_identity_property_map<NodeNumber>;
using WeightMap = boost::function_property_map<WeightOf, GraphEdge, double>;

inline IndexMap get(boost::vertex_index_t /*tag*/, const SnapshotGraph& /*graph*/) { return {}; }
inline WeightMap get(boost::edge_weight_t /*tag*/, const SnapshotGraph& /*graph*/) { return {}; }
template <typename Tag, typename Key>
auto get(Tag tag, const SnapshotGraph& graph, const Key& key) {
  return get(tag, graph)[key];
}

}  // namespace zipgraph::query

template <>
struct boost::property_map<zipgraph::query::SnapshotGraph, boost::vertex_index_t> {
  using type = zipgraph::query::IndexMap;
  using const_type = type;
};

template <>
struct boost::property_map<zipgraph::query::SnapshotGraph, boost::edge_weight_t> {
  using type = zipgraph::query::WeightMap;
  using const_type = type;
};
