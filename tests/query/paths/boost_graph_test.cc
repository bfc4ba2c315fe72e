#include "query/path/boost_graph.h"

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/dijkstra_shortest_paths.hpp>
#include <boost/graph/graph_concepts.hpp>
#include <boost/graph/strong_components.hpp>

#include "tests/query/paths/oracle.h"

namespace zipgraph::query {
namespace {

BOOST_CONCEPT_ASSERT((boost::VertexListGraphConcept<SnapshotGraph>));
BOOST_CONCEPT_ASSERT((boost::BidirectionalGraphConcept<SnapshotGraph>));
BOOST_CONCEPT_ASSERT((boost::AdjacencyGraphConcept<SnapshotGraph>));
BOOST_CONCEPT_ASSERT(
    (boost::ReadablePropertyGraphConcept<SnapshotGraph, GraphEdge, boost::edge_weight_t>));
BOOST_CONCEPT_ASSERT(
    (boost::ReadablePropertyGraphConcept<SnapshotGraph, NodeNumber, boost::vertex_index_t>));

TEST(BoostGraph, AlgorithmsAgreeWithAnAdjacencyList) {
  test::check_property(15, [](test::Random& random) {
    const test::RandomGraph graph(random, 40);
    Workspace workspace(test::context(), *graph.snapshot);
    const SnapshotGraph adapter(workspace, {.negated = true}, "w");

    std::map<std::string, size_t> index;
    for (const auto& [id, node] : graph.model.nodes) index.emplace(id, index.size());
    boost::adjacency_list<> twin(index.size());
    for (const Edge& edge : graph.model.edges) {
      add_edge(index[edge.source], index[edge.target], twin);
    }
    std::vector<size_t> components(num_vertices(adapter));
    ASSERT_EQ(boost::strong_components(adapter, components.data()),
              boost::strong_components(twin, components.data()));

    const test::Distances wanted =
        test::naive_distances(graph.model, {.path = parse_path("_*"), .weight = "w"});
    std::vector<double> distances(num_vertices(adapter));
    size_t incoming = 0;
    size_t reached = 0;
    for (const NodeNumber from : boost::make_iterator_range(vertices(adapter))) {
      for (const GraphEdge edge : boost::make_iterator_range(in_edges(from, adapter))) {
        const auto [first, last] = out_edges(source(edge, adapter), adapter);
        incoming += std::count(first, last, edge);
      }
      boost::dijkstra_shortest_paths(adapter, from, boost::distance_map(distances.data()));
      for (const NodeNumber to : boost::make_iterator_range(vertices(adapter))) {
        if (distances[to] > 1e300) continue;
        ASSERT_EQ(distances[to],
                  wanted.at({graph.snapshot->id_of(from), graph.snapshot->id_of(to)}));
        ++reached;
      }
    }
    EXPECT_EQ(incoming, graph.model.edges.size());
    EXPECT_EQ(reached, wanted.size());
  });
}

}  // namespace
}  // namespace zipgraph::query
