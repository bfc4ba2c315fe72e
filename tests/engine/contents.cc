#include "tests/engine/contents.h"

#include <ostream>

#include "engine/graph_scan.h"

namespace zipgraph {

void PrintTo(const EdgeId& id, std::ostream* out) { *out << format_edge_id(id); }

void PrintTo(const IdentifiedEdge& edge, std::ostream* out) {
  PrintTo(static_cast<const Edge&>(edge), out);
  *out << '/' << edge.ordinal;
}

namespace test {

ModelGraph Contents::graph() const {
  ModelGraph model{nodes};
  for (const auto& [id, edge] : edges) model.edges.push_back(edge);
  return model;
}

Contents contents_of(const Snapshot& snapshot) {
  Contents contents{.constraints = {snapshot.constraints().begin(), snapshot.constraints().end()},
                    .next_generated = snapshot.next_generated()};
  scan_nodes(context(), snapshot, [&](std::span<const Node> nodes) {
    for (const Node& node : nodes) contents.nodes.emplace(node.id, node);
  });
  std::vector<EdgePlace> places;
  scan_edge_places(snapshot, 0, [&](std::span<const ScannedEdge> edges) {
    for (const ScannedEdge& edge : edges) places.push_back(edge.place);
  });
  for (const IdentifiedEdge& edge : read_identified_edges(context(), snapshot, places)) {
    contents.edges.emplace(edge.id(), edge);
  }
  EXPECT_EQ(contents.nodes.size(), snapshot.node_count());
  EXPECT_EQ(contents.edges.size(), snapshot.edge_count()) << "no two edges share an id";
  return contents;
}

void PrintTo(const Contents& contents, std::ostream* out) {
  for (const auto& [id, node] : contents.nodes) *out << '\n' << ::testing::PrintToString(node);
  for (const auto& [id, edge] : contents.edges) {
    *out << '\n' << ::testing::PrintToString(IdentifiedEdge{edge, id.ordinal});
  }
  for (const Constraint& constraint : contents.constraints) *out << '\n' << constraint.name;
  *out << "\nnext generated: " << contents.next_generated;
}

}  // namespace test
}  // namespace zipgraph
