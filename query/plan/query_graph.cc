#include "query/plan/query_graph.h"

#include "base/sort_unique.h"

namespace zipgraph::query {
namespace {

QueryGraph* graph_inside(const PatternEdge& edge) {
  return edge.repetition ? &edge.repetition->step : edge.selection ? &edge.selection->paths : nullptr;
}

}  // namespace

Slots slots_set(const PatternEdge& edge) {
  if (edge.selection) return slots_set(edge.selection->paths);
  Slots slots = {edge.edge};
  if (!edge.repetition) return slots;
  for (const auto& [item, list] : edge.repetition->lists) slots.push_back(list);
  return slots;
}

Slots slots_set(const QueryGraph& graph) {
  Slots slots = graph.nodes;
  for (const PatternEdge& edge : graph.edges) std::ranges::copy(slots_set(edge), std::back_inserter(slots));
  for (const Assignment& path : graph.paths) slots.push_back(path.slot);
  sort_unique(slots);
  return slots;
}

void for_each_expr(QueryGraph& graph, const std::function<void(Expr&)>& visit) {
  for (Expr& predicate : graph.predicates) visit(predicate);
  for (Assignment& path : graph.paths) visit(path.value);
  for (const PatternEdge& edge : graph.edges) {
    if (QueryGraph* inner = graph_inside(edge)) for_each_expr(*inner, visit);
  }
}

Slots slots_read(const QueryGraph& graph) {
  Slots slots;
  for (const Expr& predicate : graph.predicates) append_slots(predicate, slots);
  for (const Assignment& path : graph.paths) append_slots(path.value, slots);
  for (const PatternEdge& edge : graph.edges) {
    slots.insert(slots.end(), {edge.from, edge.to});
    if (const QueryGraph* inner = graph_inside(edge)) std::ranges::copy(slots_read(*inner), std::back_inserter(slots));
  }
  sort_unique(slots);
  const Slots own = slots_set(graph);
  std::erase_if(slots, [&](Slot slot) { return std::ranges::binary_search(own, slot); });
  return slots;
}

std::optional<std::vector<std::string>> types_followed(const PatternEdge& edge) {
  const QueryGraph* inner = graph_inside(edge);
  if (inner == nullptr) return edge.types.empty() ? std::nullopt : std::optional(edge.types);
  std::vector<std::string> all;
  for (const PatternEdge& part : inner->edges) {
    const auto types = types_followed(part);
    if (!types) return std::nullopt;
    all.insert(all.end(), types->begin(), types->end());
  }
  sort_unique(all);
  return all;
}

}  // namespace zipgraph::query
