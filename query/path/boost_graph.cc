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
      out_(workspace, step, restriction_),
      in_(workspace, {step.types, step.negated, !step.backward}, restriction_) {}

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
  FieldReader reader(workspace_.context, weight_key_, [&](size_t i, const Field& field) {
    const Value value = value_of(field);
    if (const auto* integer = value.get_if<int64_t>()) edges[i].weight = *integer;
    if (const auto* real = value.get_if<double>()) edges[i].weight = *real;
  });
  for (size_t i = 0; i < edges.size(); ++i) {
    edges[i].weight = -1;
    reader.read(edges[i].place, i);
    workspace_.tick();
  }
  reader.finish();
  for (const GraphEdge& each : edges) {
    if (each.weight >= 0 && std::isfinite(each.weight)) continue;
    const Edge edge = read_edges(workspace_.context, {&each.place, 1}, weight_key_)[0];
    fail(ErrorCode::invalid_request,
         "the {} edge from {} to {} has no finite weight {} of at least 0; leave such edges out "
         "with edge_where",
         quote(edge.type), quote(edge.source), quote(edge.target), quote(weight_key_->front()));
  }
}

}  // namespace zipgraph::query
