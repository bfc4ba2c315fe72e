#include "query/plan/rewrites/rewrites.h"

namespace zipgraph::query {

namespace {

template <typename Item>
void move_to_end(std::vector<Item>& from, std::vector<Item>& to) {
  std::ranges::move(from, std::back_inserter(to));
}

// A random predicate must be tested once for each row that it was written for.
bool absorb(QueryGraph& graph, LogicalOperator& next) {
  constexpr size_t kMostParts = 100;
  if (!std::ranges::all_of(graph.predicates, is_deterministic)) return false;
  if (auto* filter = next.get_if<logical::Filter>()) {
    append_conjuncts(std::move(filter->condition), graph.predicates);
    return true;
  }
  auto* match = next.get_if<logical::Match>();
  if (match == nullptr) return false;
  QueryGraph& added = match->graph;
  if (graph.nodes.size() + graph.edges.size() + added.nodes.size() + added.edges.size() >
      kMostParts)
    return false;
  std::erase_if(added.predicates, [&](const Expr& predicate) {
    return predicate.kind == ExprKind::has_type &&
           predicate.tested == std::vector<TypeTest>{{Type::node, /*allows_null=*/false}} &&
           std::ranges::any_of(graph.nodes,
                               [&](Slot node) { return predicate.operands[0].is_variable(node); });
  });
  move_to_end(added.nodes, graph.nodes);
  move_to_end(added.edges, graph.edges);
  move_to_end(added.predicates, graph.predicates);
  move_to_end(added.paths, graph.paths);
  return true;
}

}  // namespace

void merge_matches(Pipeline& pipeline, const RewriteSetting& /*setting*/) {
  for (LogicalOperator& op : std::exchange(pipeline, {})) {
    auto* last = pipeline.empty() ? nullptr : pipeline.back().get_if<logical::Match>();
    if (last == nullptr || !absorb(last->graph, op)) pipeline.push_back(std::move(op));
  }
}

}  // namespace zipgraph::query
