#include "query/path/boost_graph.h"

#include <cmath>

#include "base/error.h"

namespace zipgraph::query {

SnapshotGraph::SnapshotGraph(Workspace& workspace, const Step& step,
                             const std::optional<std::string>& weight_key,
                             EdgeRestriction restriction)
    : workspace_(workspace),
      weight_key_(weight_key ? KeyChoice(std::in_place, 1, *weight_key) : std::nullopt),
      restriction_(std::move(restriction)),
      out_(workspace, step, restriction_, weight_key),
      in_(workspace, {step.types, step.negated, !step.backward}, restriction_, weight_key) {}

Vector<GraphEdge> SnapshotGraph::decode(const Adjacency& adjacency, NodeNumber node) const {
  Vector<GraphEdge> edges(&workspace_);
  adjacency.gather({&node, 1}, [&](const Hops& hops) {
    for (uint64_t i = 0; i < hops.neighbors.size(); ++i) {
      edges.push_back({node, hops.neighbors[i], hops.edge(i).place(node)});
      if (&adjacency == &in_) std::swap(edges.back().source, edges.back().target);
    }
  });
  if (weight_key_) weigh(edges);
  return edges;
}

void SnapshotGraph::weigh(std::span<GraphEdge> edges) const {
  std::vector<EdgePlace> places;
  for (const GraphEdge& each : edges) places.push_back(each.place);
  const std::vector<double> weights = workspace_.read_weights(places, weight_key_->front());
  for (size_t i = 0; i < edges.size(); ++i) {
    edges[i].weight = weights[i];
    if (weights[i] >= 0 && std::isfinite(weights[i])) continue;
    const Edge edge = workspace_.read_edges({&places[i], 1}, weight_key_)[0];
    fail(ErrorCode::invalid_request,
         "the {} edge from {} to {} has no finite weight {} of at least 0; leave such edges out "
         "with edge_where",
         quote(edge.type), quote(edge.source), quote(edge.target), quote(weight_key_->front()));
  }
}

}  // namespace zipgraph::query
