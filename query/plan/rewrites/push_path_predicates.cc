#include "query/plan/rewrites/rewrites.h"

namespace zipgraph::query {

namespace {

// Returns the test that all() or none() makes of one item, which is in `slot`.
Expr test_of_item(const Expr& quantifier, Slot slot) {
  Expr test = quantifier.operands[1];
  if (quantifier.kind == ExprKind::no_item) test = Expr::of(ExprKind::negation, {std::move(test)});
  Expr bound = Expr::of(ExprKind::let, {Expr::variable("", slot), std::move(test)});
  bound.locals = quantifier.locals;
  return bound;
}

// Returns whether `list` is that function of a path that consists of just this edge.
bool is_part_of_path(const Expr& list, std::string_view function, const QueryGraph& graph,
                     const PatternEdge& edge) {
  if (list.kind != ExprKind::call || list.function != find_function(function)) return false;
  return std::ranges::any_of(graph.paths, [&](const Assignment& path) {
    return list.operands[0].is_variable(path.slot) && path.value.operands.size() == 2 &&
           path.value.operands[1].is_variable(edge.edge);
  });
}

// Returns whether the predicate is now made inside the edge, and in `added`.
bool push_into(const Expr& predicate, const QueryGraph& graph, const PatternEdge& edge,
               std::vector<Expr>& added) {
  Repetition& repetition = *edge.repetition;
  const Expr& list = predicate.operands[0];
  Slots tested;
  if (is_part_of_path(list, "relationships", graph, edge)) {
    for (const PatternEdge& part : repetition.step.edges) tested.push_back(part.edge);
  } else if (is_part_of_path(list, "nodes", graph, edge)) {
    for (const PatternEdge& part : repetition.step.edges) tested.push_back(part.to);
    added.push_back(test_of_item(predicate, edge.from));
  }
  for (const auto& [item, items] : repetition.lists) {
    if (list.is_variable(items)) tested.push_back(item);
  }
  for (const Slot slot : tested)
    repetition.step.predicates.push_back(test_of_item(predicate, slot));
  return !tested.empty();
}

// `outer` gets the tests of a path's first node.
void push_predicates(QueryGraph& graph, QueryGraph& outer) {
  const Slots own = slots_set(graph);
  std::vector<Expr> added;
  std::erase_if(graph.predicates, [&](const Expr& predicate) {
    if ((predicate.kind != ExprKind::all_items && predicate.kind != ExprKind::no_item) ||
        !is_deterministic(predicate))
      return false;
    const Slots read = slots_of(predicate.operands[1]);
    if (std::ranges::find_first_of(read, own) != read.end()) return false;
    return std::ranges::any_of(graph.edges, [&](const PatternEdge& edge) {
      return edge.repetition && push_into(predicate, graph, edge, added);
    });
  });
  std::ranges::move(added, std::back_inserter(outer.predicates));
}

}  // namespace

void push_path_predicates(Pipeline& pipeline, const RewriteSetting& /*setting*/) {
  for (LogicalOperator& op : pipeline) {
    auto* match = op.get_if<logical::Match>();
    if (match == nullptr) continue;
    push_predicates(match->graph, match->graph);
    for (const PatternEdge& edge : match->graph.edges) {
      if (edge.selection) push_predicates(edge.selection->paths, match->graph);
    }
  }
}

}  // namespace zipgraph::query
