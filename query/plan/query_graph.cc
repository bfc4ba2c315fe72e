#include "query/plan/query_graph.h"

#include "base/sort_unique.h"

namespace zipgraph::query {
namespace {

QueryGraph* graph_inside(const PatternEdge& edge) {
  return edge.repetition  ? &edge.repetition->step
         : edge.selection ? &edge.selection->paths
                          : nullptr;
}

}  // namespace

Direction opposite(Direction direction) {
  if (direction == Direction::both) return direction;
  return direction == Direction::out ? Direction::in : Direction::out;
}

PatternEdge turned(PatternEdge edge) {
  std::swap(edge.from, edge.to);
  edge.direction = opposite(edge.direction);
  edge.is_turned = !edge.is_turned;
  if (edge.repetition) {
    edge.repetition = std::make_shared<Repetition>(*edge.repetition);
    std::swap(edge.repetition->first, edge.repetition->last);
  }
  return edge;
}

Slots slots_set(const PatternEdge& edge) {
  if (edge.selection) return slots_set(edge.selection->paths);
  Slots slots = {edge.edge};
  if (!edge.repetition) return slots;
  for (const auto& [item, list] : edge.repetition->lists) slots.push_back(list);
  return slots;
}

Slots slots_set(const QueryGraph& graph) {
  Slots slots = graph.nodes;
  for (const PatternEdge& edge : graph.edges)
    std::ranges::copy(slots_set(edge), std::back_inserter(slots));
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
    if (const QueryGraph* inner = graph_inside(edge))
      std::ranges::copy(slots_read(*inner), std::back_inserter(slots));
  }
  sort_unique(slots);
  const Slots own = slots_set(graph);
  std::erase_if(slots, [&](Slot slot) { return std::ranges::binary_search(own, slot); });
  return slots;
}

Path path_of(const PatternEdge& edge) {
  const Path forward{.step = {edge.types, /*negated=*/edge.types.empty()}};
  if (edge.direction == Direction::both) return Path::alternative({forward, inverse(forward)});
  return edge.direction == Direction::out ? forward : inverse(forward);
}

std::optional<Path> plain_step_of(const Repetition& repetition) {
  const QueryGraph& step = repetition.step;
  if (!step.predicates.empty() || step.nodes.size() != step.edges.size() + 1) return std::nullopt;
  std::vector<Path> parts;
  std::ranges::transform(step.edges, std::back_inserter(parts), path_of);
  Path path = Path::sequence(std::move(parts));
  return repetition.first == step.edges[0].from ? path : inverse(path);
}

// A shortest walk repeats no edge, unless it must be longer than one step, or can turn back along
// an edge. The edges of a step with no predicate have no type in common.
std::optional<Path> reachability_of(const Repetition& repetition, bool ignores_start) {
  const std::vector<PatternEdge>& edges = repetition.step.edges;
  const std::optional<Path> step = plain_step_of(repetition);
  const bool can_turn_back =
      std::ranges::count(edges, Direction::both, &PatternEdge::direction) != 0 &&
      (edges.size() > 1 || (repetition.least == 1 && !ignores_start));
  const bool is_bounded = repetition.most != kNone;
  if (!step || can_turn_back || repetition.least > std::min<uint64_t>(1, repetition.most) ||
      (is_bounded && repetition.most > kMaxRepeats / edges.size()))
    return std::nullopt;
  return Path::repeat(*step, repetition.least, is_bounded ? repetition.most : kUnbounded);
}

bool must_differ(const QueryGraph& graph, Slot left, Slot right) {
  return std::ranges::any_of(graph.predicates, [&](const Expr& predicate) {
    const std::vector<Expr>& sides = predicate.operands;
    return predicate.kind == ExprKind::comparison && predicate.comparison == Comparison::unequal &&
           ((sides[0].is_variable(left) && sides[1].is_variable(right)) ||
            (sides[0].is_variable(right) && sides[1].is_variable(left)));
  });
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
