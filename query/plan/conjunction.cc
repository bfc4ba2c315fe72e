#include "query/plan/conjunction.h"

namespace zipgraph::query {

namespace {

class ConjunctionBuilder {
 public:
  explicit ConjunctionBuilder(const QueryGraph& graph) : graph_(graph) {}

  bool add_edges() {
    for (const PatternEdge& edge : graph_.edges) {
      const std::optional<Path> path =
          edge.is_plain() ? path_of(edge)
          : edge.repetition
              ? reachability_of(*edge.repetition, must_differ(graph_, edge.from, edge.to))
              : std::nullopt;
      if (!path) return false;
      result.conjunction.patterns.push_back(
          {std::to_string(edge.from), *path, std::to_string(edge.to)});
    }
    return true;
  }

  void add_predicate(const Expr& predicate, bool has_simple_edges) {
    const Slots read = slots_of(predicate);
    if (is_deterministic(predicate) &&
        std::ranges::all_of(read, [&](Slot slot) { return is_node(slot); })) {
      if (read.size() == 1) return result.tests[read[0]].push_back(predicate);
      if (read.size() == 2 && (add_inequality(predicate) || add_absent_edge(predicate))) return;
    }
    if (has_simple_edges && predicate.kind == ExprKind::distinct_edges &&
        add_distinct_edges(predicate))
      return;
    result.other_predicates.push_back(predicate);
  }

  PatternAsConjunction result;

 private:
  bool is_node(Slot slot) const { return std::ranges::count(graph_.nodes, slot) != 0; }

  bool add_inequality(const Expr& predicate) {
    const auto is_variable = [](const Expr& side) { return side.kind == ExprKind::variable; };
    if (predicate.kind != ExprKind::comparison || predicate.comparison != Comparison::unequal ||
        !std::ranges::all_of(predicate.operands, is_variable))
      return false;
    add_different(predicate.operands[0].slot, predicate.operands[1].slot);
    return true;
  }

  void add_different(Slot left, Slot right) {
    const std::pair pair(std::to_string(std::min(left, right)),
                         std::to_string(std::max(left, right)));
    if (std::ranges::count(result.conjunction.different, pair) == 0)
      result.conjunction.different.push_back(pair);
  }

  // NOT (a)-[:x]->(b)
  bool add_absent_edge(const Expr& predicate) {
    if (predicate.kind != ExprKind::negation || predicate.operands[0].kind != ExprKind::exists)
      return false;
    const Pipeline& pipeline =
        dynamic_cast<const PlannedSubquery&>(*predicate.operands[0].subquery).pipeline;
    const auto* match = pipeline.size() == 1 ? pipeline[0].get_if<logical::Match>() : nullptr;
    if (match == nullptr || !match->graph.nodes.empty() || !match->graph.predicates.empty() ||
        match->graph.edges.size() != 1)
      return false;
    const PatternEdge& edge = match->graph.edges[0];
    if (!edge.is_plain() ||
        result.conjunction.patterns.size() + result.conjunction.without.size() == kMaxPatterns)
      return false;
    result.conjunction.without.push_back(
        {std::to_string(edge.from), path_of(edge), std::to_string(edge.to)});
    return true;
  }

  // Where no edge is parallel, two parts of a pattern match the same edge just if they have the
  // same ends. The join can test that if they share a node, or have ends that differ anyway.
  bool add_distinct_edges(const Expr& predicate) {
    std::vector<PatternEdge> edges;
    for (const PatternEdge& edge : graph_.edges) {
      if (edge.is_plain() && std::ranges::count(predicate.operands, edge.edge, &Expr::slot) != 0)
        edges.push_back(edge.direction == Direction::in ? turned(edge) : edge);
    }
    if (edges.size() != 2 || predicate.operands.size() != 2 || edges[0].types != edges[1].types)
      return false;
    const bool is_directed =
        edges[0].direction == Direction::out && edges[1].direction == Direction::out;
    if (edges[0].direction != edges[1].direction) return false;

    return separate(edges[0], edges[1]) && (is_directed || separate(edges[0], turned(edges[1])));
  }

  // Sees to it that the two do not have both the same `from` and the same `to`.
  bool separate(const PatternEdge& left, const PatternEdge& right) {
    if (are_apart(left.from, right.from) || are_apart(left.to, right.to)) return true;
    if (left.from != right.from && left.to != right.to) return false;
    left.from == right.from ? add_different(left.to, right.to)
                            : add_different(left.from, right.from);
    return true;
  }

  // Two nodes that an edge joins differ, since the join is used only once the edges are found to
  // have no loop.
  bool are_apart(Slot left, Slot right) const {
    return must_differ(graph_, left, right) ||
           std::ranges::any_of(graph_.edges, [&](const PatternEdge& edge) {
             return edge.is_plain() && ((edge.from == left && edge.to == right) ||
                                        (edge.from == right && edge.to == left));
           });
  }

  const QueryGraph& graph_;
};

}  // namespace

std::optional<PatternAsConjunction> as_conjunction(const QueryGraph& graph, bool has_simple_edges) {
  if (graph.edges.empty() || graph.edges.size() > kMaxPatterns ||
      graph.nodes.size() > kMaxVariables || !slots_read(graph).empty())
    return std::nullopt;
  ConjunctionBuilder builder(graph);
  if (!builder.add_edges()) return std::nullopt;
  for (const Expr& predicate : graph.predicates) builder.add_predicate(predicate, has_simple_edges);
  return std::move(builder.result);
}

}  // namespace zipgraph::query
