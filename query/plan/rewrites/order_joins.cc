#include <set>

#include <cmath>

#include "query/plan/join_search.h"
#include "query/plan/rewrites/rewrites.h"

namespace zipgraph::query {

namespace {

Expr conjunction_of(std::vector<Expr> conditions) {
  return conditions.size() == 1 ? std::move(conditions[0])
                                : Expr::of(ExprKind::all_of, std::move(conditions));
}

// Returns a regular path that holds every walk along a chain of edges, whatever their predicates
// and bounds.
Path walks_along(const QueryGraph& chain) {
  std::vector<Path> parts;
  for (const PatternEdge& edge : chain.edges)
    parts.push_back(edge.repetition
                        ? Path::repeat(walks_along(edge.repetition->step), 0, kUnbounded)
                        : path_of(edge));
  return Path::sequence(std::move(parts));
}

// Writes the operators for the moves that match one pattern.
class MatchPlanner {
 public:
  // `deepened_by` is the path of the SelectPaths that the pattern is inside, if any.
  MatchPlanner(const QueryGraph& graph, Planning& planning, double rows,
               std::optional<Slot> deepened_by = {})
      : graph_(graph),
        planning_(planning),
        argument_rows_(rows),
        rows_(rows),
        deepened_by_(deepened_by),
        is_tested_(graph.predicates.size()) {
    const Slots own = slots_set(graph);
    unknown_ = {own.begin(), own.end()};
    for (const Expr& predicate : graph.predicates) read_by_.push_back(slots_of(predicate));
  }

  Pipeline plan() {
    add_what_is_ready();
    for (const JoinMove& move : search_join_order(graph_, planning_).moves) {
      rows_ = argument_rows_ * move.found_rows;
      if (move.kind == JoinMove::Kind::follow) {
        follow(move.edge, move.is_into);
      } else {
        find(move);
      }
      rows_ = argument_rows_ * move.kept_rows;
      add_what_is_ready();
    }
    add_filter(take_predicates([](size_t) { return true; }));
    return std::move(pipeline_);
  }

 private:
  void add(LogicalOperator op) {
    op.estimated_rows = rows_;
    for (const Slot slot : slots_set(op)) unknown_.erase(slot);
    pipeline_.push_back(std::move(op));
  }

  void add_filter(std::vector<Expr> conditions) {
    if (!conditions.empty()) add({logical::Filter{conjunction_of(std::move(conditions))}});
  }

  template <typename IsWanted>
  std::vector<Expr> take_predicates(IsWanted is_wanted) {
    std::vector<Expr> taken;
    for (size_t i = 0; i < graph_.predicates.size(); ++i) {
      if (is_tested_[i] || !is_wanted(i)) continue;
      is_tested_[i] = true;
      taken.push_back(graph_.predicates[i]);
    }
    return taken;
  }

  bool knows(const Slots& slots) const {
    return std::ranges::none_of(slots, [&](Slot slot) { return unknown_.contains(slot); });
  }

  // A random predicate waits for the whole match, since it must be tested once for each.
  void add_what_is_ready() {
    const auto is_ready = [&](size_t i) {
      return knows(read_by_[i]) && is_deterministic(graph_.predicates[i]);
    };
    add_filter(take_predicates(is_ready));
    for (const Assignment& path : graph_.paths) {
      if (unknown_.contains(path.slot) && knows(slots_of(path.value)))
        add({logical::Project{{path}}});
    }
    add_filter(take_predicates(is_ready));
  }

  void find(const JoinMove& move) {
    const bool of_edges = move.kind == JoinMove::Kind::find_edge;
    const Slot slot = of_edges ? move.edge.edge : move.node;
    if (move.seek) {
      for (const size_t i : move.seek->predicates) is_tested_[i] = true;
      add({move.seek->seek});
    } else {
      const auto reads_only_it = [&](size_t i) {
        return read_by_[i] == Slots{slot} && is_deterministic(graph_.predicates[i]);
      };
      add({logical::Scan{slot, of_edges, move.edge.types, take_predicates(reads_only_it)}});
    }
    if (of_edges) add({logical::Ends{move.edge}});
  }

  void follow(const PatternEdge& edge, bool is_into) {
    if (edge.is_plain()) return add({logical::Expand{edge, is_into}});
    if (edge.repetition) return add(repeat(edge, is_into, logical::Repeat::Keeps::all));
    const PathSelection& selection = *edge.selection;
    const Assignment& path = selection.paths.paths[0];
    if (is_breadth_first(selection, planning_.options)) {
      using enum logical::Repeat::Keeps;
      const PatternEdge& inner = selection.paths.edges[0];
      add(repeat(edge.is_turned ? turned(inner) : inner, is_into,
                 selection.counts_lengths ? all_shortest : one_shortest));
      return add({logical::Project{{path}}});
    }
    QueryGraph paths = selection.paths;
    if (!is_into) paths.nodes.push_back(edge.to);
    add({logical::SelectPaths{edge.from, edge.to, path.slot, selection.count,
                              selection.counts_lengths, is_into,
                              edge.is_turned ? inverse(walks_along(paths)) : walks_along(paths)},
         {MatchPlanner(paths, planning_, 1, path.slot).plan()}});
    for (const Slot slot : slots_set(paths)) unknown_.erase(slot);
  }

  LogicalOperator repeat(const PatternEdge& edge, bool is_into,
                         logical::Repeat::Keeps keeps) const {
    QueryGraph step = edge.repetition->step;
    std::erase(step.nodes, edge.repetition->first);
    return {logical::Repeat{edge, planning_.plan.add_slot(), is_into, keeps,
                            must_differ(graph_, edge.from, edge.to), deepened_by_},
            {MatchPlanner(step, planning_, 1).plan()}};
  }

  const QueryGraph& graph_;
  Planning& planning_;
  double argument_rows_;
  double rows_;
  std::optional<Slot> deepened_by_;
  std::set<Slot> unknown_;
  std::vector<Slots> read_by_;  // For each predicate.
  std::vector<bool> is_tested_;
  Pipeline pipeline_;
};

double estimated_rows_of(const LogicalOperator& op, double input_rows) {
  if (const auto* unwind = op.get_if<logical::Unwind>())
    return input_rows * estimated_items(unwind->items.value);
  if (const auto* aggregate = op.get_if<logical::Aggregate>())
    return aggregate->keys.empty() ? 1 : std::sqrt(input_rows);
  if (const auto* slice = op.get_if<logical::Slice>();
      slice != nullptr && slice->limit && slice->limit->value.is_number()) {
    return std::min(input_rows, slice->limit->value.as_double());
  }
  return op.is<logical::PatternJoin>() ? op.estimated_rows : input_rows;
}

}  // namespace

void order_joins(Pipeline& pipeline, const RewriteSetting& setting) {
  if (std::ranges::none_of(pipeline, &LogicalOperator::is<logical::Match>)) return;
  for (LogicalOperator& op : std::exchange(pipeline, {})) {
    const double rows = pipeline.empty() ? 1 : pipeline.back().estimated_rows;
    if (const auto* match = op.get_if<logical::Match>()) {
      Pipeline planned = MatchPlanner(match->graph, setting.planning, rows).plan();
      std::ranges::move(planned, std::back_inserter(pipeline));
    } else {
      op.estimated_rows = estimated_rows_of(op, rows);
      pipeline.push_back(std::move(op));
    }
  }
}

}  // namespace zipgraph::query
