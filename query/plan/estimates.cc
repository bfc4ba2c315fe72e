#include "query/plan/estimates.h"

#include <cmath>

#include "engine/identity.h"

namespace zipgraph::query {

const std::string* tested_label(const Expr& predicate) {
  const std::string* label = literal_label(predicate);
  return label != nullptr && predicate.operands[0].kind == ExprKind::variable ? label : nullptr;
}

double estimated_items(const Expr& list) {
  constexpr double kUsualItems = 10;
  if (list.value.is(Type::list)) return static_cast<double>(list.value.as_list().size());
  return list.kind == ExprKind::list ? static_cast<double>(list.operands.size()) : kUsualItems;
}

PatternEstimates::PatternEstimates(const QueryGraph& graph, Statistics& statistics)
    : graph_(graph),
      statistics_(statistics),
      all_nodes_(std::max(1.0, static_cast<double>(statistics.snapshot().node_count()))) {
  for (const Expr& predicate : graph.predicates) {
    const std::string* label = tested_label(predicate);
    if (label == nullptr || std::ranges::count(graph.nodes, predicate.operands[0].slot) == 0)
      continue;
    const std::pair counted(std::clamp(statistics.nodes(*label), 1.0, all_nodes_), *label);
    auto& rarest = labels_.try_emplace(predicate.operands[0].slot, counted).first->second;
    rarest = std::min(rarest, counted);
  }
}

std::string PatternEstimates::label_of(Slot node) const {
  return labels_.contains(node) ? labels_.at(node).second : "";
}

double PatternEstimates::population(Slot node) const {
  return labels_.contains(node) ? labels_.at(node).first : all_nodes_;
}

PatternEstimates::Edges PatternEstimates::edges_of(const PatternEdge& edge) const {
  const double sides = edge.direction == Direction::both ? 2 : 1;
  Edges edges;
  if (edge.types.empty())
    edges = {sides * static_cast<double>(statistics_.snapshot().edge_count()), all_nodes_,
             all_nodes_};
  for (const std::string& type : edge.types) {
    edges.count += sides * static_cast<double>(statistics_.edges(type));
    edges.origins += statistics_.degrees(type, edge.direction).nodes;
    edges.ends += statistics_.degrees(type, opposite(edge.direction)).nodes;
  }
  return {std::max(edges.count, 1.0), std::clamp(edges.origins, 1.0, all_nodes_),
          std::clamp(edges.ends, 1.0, all_nodes_)};
}

// Labels and types mostly go together. So of the nodes with a label and the nodes with such an
// edge, the smaller set is taken to lie within the larger.
double PatternEstimates::fan_out(const PatternEdge& edge, bool is_into) const {
  if (edge.selection) return is_into ? 1 : population(edge.to);
  if (edge.repetition) {
    const double paths = repeated_fan_out(*edge.repetition);
    return is_into ? paths / all_nodes_ : paths;
  }
  const Edges edges = edges_of(edge);
  const double degree =
      edges.count /
      std::max(edges.origins, labels_.contains(edge.from) ? population(edge.from) : 0);
  if (is_into)
    return degree / std::max(edges.ends, labels_.contains(edge.to) ? population(edge.to) : 0);
  return degree * std::min(1.0, population(edge.to) / edges.ends);
}

double PatternEstimates::repeated_fan_out(const Repetition& repetition) const {
  constexpr uint64_t kUsualRepeats = 6;
  constexpr double kMostPaths = 1e12;
  const PatternEstimates inner(repetition.step, statistics_);
  const bool is_turned = repetition.first != repetition.step.edges[0].from;
  double step = 1;
  for (const PatternEdge& edge : repetition.step.edges)
    step *= inner.fan_out(is_turned ? turned(edge) : edge, /*is_into=*/false);
  double paths = 0;
  for (uint64_t i = 0; i <= kUsualRepeats && repetition.least + i <= repetition.most; ++i)
    paths += std::pow(step, repetition.least + i);
  return std::min(paths, kMostPaths);
}

double PatternEstimates::per_value(bool of_edges, const std::string& key) const {
  const Statistics::Values values = statistics_.values(of_edges, key);
  return values.distinct < 1 ? 1 : values.count / values.distinct;
}

double PatternEstimates::selectivity(const Expr& predicate) const {
  constexpr double kOfRange = 0.3;
  constexpr double kOfText = 0.05;
  constexpr double kOfEquality = 0.1;
  constexpr double kOfOther = 0.5;
  const auto of_equality = [&](const Expr& side) {
    if (side.kind != ExprKind::property || side.operands[0].kind != ExprKind::variable)
      return kOfEquality;
    const Slot slot = side.operands[0].slot;
    if (std::ranges::count(graph_.nodes, slot) != 0)
      return std::min(1.0, per_value(/*of_edges=*/false, side.name) / population(slot));
    if (side.operands[0].types != Type::edge) return kOfEquality;
    return 1 / std::max(1.0, statistics_.values(/*of_edges=*/true, side.name).distinct);
  };
  const std::vector<Expr>& operands = predicate.operands;
  switch (predicate.kind) {
    case ExprKind::has_label:
      return tested_label(predicate) != nullptr && labels_.contains(operands[0].slot) ? 1
                                                                                      : kOfOther;
    case ExprKind::distinct_edges:
    case ExprKind::has_type:
      return 1;
    case ExprKind::comparison:
      if (predicate.comparison == Comparison::equal)
        return std::min(of_equality(operands[0]), of_equality(operands[1]));
      return predicate.comparison == Comparison::unequal ? 1 : kOfRange;
    case ExprKind::in:
      return std::min(1.0, of_equality(operands[0]) * estimated_items(operands[1]));
    case ExprKind::starts_with:
    case ExprKind::ends_with:
    case ExprKind::contains:
    case ExprKind::matches:
      return kOfText;
    default:
      return kOfOther;
  }
}

}  // namespace zipgraph::query
