#include "base/sort_unique.h"
#include "query/plan/conjunction.h"
#include "query/plan/join_search.h"
#include "query/plan/rewrites/rewrites.h"

namespace zipgraph::query {

namespace {

// Below this cost of following edges row by row, setting the join up does not pay.
constexpr double kLeastCost = 2000;

LogicalOperator join_of(const QueryGraph& graph, PatternAsConjunction pattern, Slots returned,
                        std::optional<Slot> count) {
  logical::PatternJoin join{.conjunction = std::move(pattern.conjunction),
                            .returned = std::move(returned),
                            .count = count};
  std::vector<Pipeline> branches;
  for (const Slot node : graph.nodes) {
    const auto is_end = [&](const PatternEdge& edge) {
      return edge.from == node || edge.to == node;
    };
    if (!pattern.tests.contains(node) && std::ranges::any_of(graph.edges, is_end)) continue;
    join.selected.push_back(node);
    branches.push_back(
        {{logical::Match{{.nodes = {node}, .predicates = std::move(pattern.tests[node])}}}});
  }
  return {std::move(join), std::move(branches)};
}

bool is_cyclic(const QueryGraph& graph) {
  std::map<Slot, Slot> leaders;
  const auto leader_of = [&](Slot node) {
    while (leaders.contains(node)) node = leaders.at(node);
    return node;
  };
  return std::ranges::any_of(graph.edges, [&](const PatternEdge& edge) {
    const Slot from = leader_of(edge.from);
    const Slot to = leader_of(edge.to);
    if (from != to) leaders[from] = to;
    return from == to && edge.from != edge.to;
  });
}

// Tries the join for the Match at the start of one pipeline.
class PatternJoinChooser {
 public:
  PatternJoinChooser(Pipeline& pipeline, const Planning& planning)
      : pipeline_(pipeline),
        planning_(planning),
        graph_(std::get<logical::Match>(pipeline[0].step).graph) {}

  // count(DISTINCT a), or WITH DISTINCT a, b RETURN count(*)
  bool count_distinct_nodes() {
    const auto* distinct =
        pipeline_.size() > 2 ? pipeline_[1].get_if<logical::Distinct>() : nullptr;
    const Assignment* count = lone_aggregate(distinct != nullptr ? 2 : 1);
    if (count == nullptr) return false;
    const Expr& call = count->value;
    const bool is_count = distinct != nullptr
                              ? counts_rows(call, distinct->slots)
                              : call.function->aggregation == Aggregation::count &&
                                    call.is_distinct && call.operands[0].kind == ExprKind::variable;
    if (!is_count) return false;
    Slots returned = distinct != nullptr ? distinct->slots : Slots{call.operands[0].slot};
    sort_unique(returned);
    const std::optional<PatternAsConjunction> pattern =
        as_conjunction(graph_, /*has_simple_edges=*/false);
    const auto is_node = [&](Slot slot) { return std::ranges::count(graph_.nodes, slot) != 0; };
    if (!pattern || !pattern->other_predicates.empty() || returned.empty() ||
        !std::ranges::all_of(returned, is_node))
      return false;
    if (has_only_plain_edges() && !costs_more_than(kLeastCost)) return false;
    replace(distinct != nullptr ? 3 : 2, join_of(graph_, *pattern, returned, count->slot));
    return true;
  }

  // The edges must be checked for parallel ones, so this pays only if most of them are read anyway.
  bool count_rows() {
    const Assignment* count = lone_aggregate(1);
    if (count == nullptr || !counts_rows(count->value, slots_set(graph_)) ||
        graph_.edges.size() < 2 || !has_only_plain_edges())
      return false;
    const std::optional<PatternAsConjunction> pattern =
        as_conjunction(graph_, /*has_simple_edges=*/true);
    if (!pattern || !pattern->other_predicates.empty()) return false;
    const PatternEstimates estimates(graph_, planning_.statistics);
    std::vector<PatternEdge> distinct;
    double edges = 0;
    for (const PatternEdge& edge : graph_.edges) {
      const PatternEdge forward = edge.direction == Direction::in ? turned(edge) : edge;
      if (std::ranges::count(distinct, path_of(forward), path_of) != 0) continue;
      distinct.push_back(forward);
      edges += estimates.edges_of(edge).count;
    }
    if (!costs_more_than(std::max(kLeastCost, edges / 4))) return false;
    LogicalOperator op = join_of(graph_, *pattern, graph_.nodes, count->slot);
    std::get<logical::PatternJoin>(op.step).simple_edges = std::move(distinct);
    op.branches.push_back({{logical::Match{graph_, /*is_fallback=*/true}}, pipeline_[1]});
    replace(2, std::move(op));
    return true;
  }

  // The join finds the nodes, and the edges between them are then looked up.
  void list_cycles() {
    constexpr double kLeastCostPerRow = 8;
    if (!has_only_plain_edges() || !is_cyclic(graph_)) return;
    std::optional<PatternAsConjunction> pattern =
        as_conjunction(graph_, /*has_simple_edges=*/false);
    if (!pattern) return;
    const double rows = search_join_order(graph_, planning_).moves.back().kept_rows;
    if (!costs_more_than(std::max(kLeastCost, kLeastCostPerRow * rows))) return;
    const std::vector<Expr> rest = pattern->other_predicates;
    LogicalOperator op = join_of(graph_, std::move(*pattern), graph_.nodes, std::nullopt);
    op.estimated_rows = rows;
    graph_.nodes.clear();
    graph_.predicates = rest;
    pipeline_.insert(pipeline_.begin(), std::move(op));
  }

 private:
  bool has_only_plain_edges() const {
    return std::ranges::all_of(graph_.edges, &PatternEdge::is_plain);
  }

  bool costs_more_than(double cost) const {
    return planning_.options.forces_pattern_join ||
           search_join_order(graph_, planning_).cost > cost;
  }

  const Assignment* lone_aggregate(size_t position) const {
    const auto* step =
        position < pipeline_.size() ? pipeline_[position].get_if<logical::Aggregate>() : nullptr;
    return step != nullptr && step->keys.empty() && step->aggregates.size() == 1
               ? step->aggregates.data()
               : nullptr;
  }

  void replace(ptrdiff_t count, LogicalOperator op) {
    pipeline_.erase(pipeline_.begin() + 1, pipeline_.begin() + count);
    pipeline_[0] = std::move(op);
  }

  Pipeline& pipeline_;
  const Planning& planning_;
  QueryGraph& graph_;
};

}  // namespace

void use_pattern_join(Pipeline& pipeline, const RewriteSetting& setting) {
  const auto* match = pipeline.empty() ? nullptr : pipeline[0].get_if<logical::Match>();
  if (match == nullptr || match->is_fallback) return;
  PatternJoinChooser chooser(pipeline, setting.planning);
  if (!chooser.count_distinct_nodes() && !chooser.count_rows()) chooser.list_cycles();
}

}  // namespace zipgraph::query
