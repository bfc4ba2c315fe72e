#include "base/quick_scope.h"
#include "query/exec/graph/regular_path.h"
#include "query/exec/physical_operator.h"
#include "query/exec/pushed_filter.h"
#include "query/match/join.h"
#include "query/paths.h"

namespace zipgraph::query {
namespace {

// A lone path has nothing to be joined with, so the path automaton counts its ends or its pairs.
std::optional<PathQuery> as_one_path(const Conjunction& conjunction) {
  if (conjunction.patterns.size() != 1 || !conjunction.without.empty() ||
      !conjunction.different.empty())
    return std::nullopt;
  Pattern pattern = conjunction.patterns[0];
  const std::vector<MatchColumn>& columns = conjunction.columns.value();
  if (columns.size() == 1 && columns[0].variable == pattern.from)
    pattern = {pattern.to, inverse(pattern.path), pattern.from};
  PathQuery query{
      .path = pattern.path,
      .result = columns.size() == 1 ? PathQuery::Result::nodes : PathQuery::Result::pairs};
  for (const auto& [variable, selector] : conjunction.nodes) {
    if (variable != pattern.from && variable != pattern.to) return std::nullopt;
    (variable == pattern.from ? query.from : query.to) = selector;
  }
  return pattern.from != pattern.to ? std::optional(query) : std::nullopt;
}

class PatternJoinOperator final : public OperatorFor<logical::PatternJoin> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    while (const std::optional<Chunk> rows = input.next()) {
      QuickScope::leave();
      for (uint32_t row = 0; row < rows->size; ++row) {
        const Chunk own = rows->slice(row, 1);
        Chunks found = step_.count ? count(own) : list(own);
        while (std::optional<Chunk> matches = found.next()) co_yield std::move(*matches);
      }
    }
  }

  void describe(Plan& plan) override {
    const Conjunction pattern = conjunction();
    const std::optional<PathQuery> path = step_.count ? as_one_path(pattern) : std::nullopt;
    plan.inputs.push_back(path ? PathSearch(execution_.context, graph().snapshot(), *path).explain()
                               : MatchSearch(execution_.context, graph().snapshot(), {pattern})
                                     .explain(step_.count.has_value()));
  }

 private:
  Chunks count(const Chunk& row) {
    const Conjunction pattern = conjunction();
    const RuntimeValue total =
        has_only_simple_edges()
            ? RuntimeValue::integer(static_cast<int64_t>(count_matches(pattern)))
            : execution_.run(op_.branches.back(), row)
                  .next()
                  .value()
                  .columns[step_.count.value()][0];
    Chunk counted = row;
    counted.columns[step_.count.value()] = ValueVector::constant(budget(), total);
    co_yield std::move(counted);
  }

  Chunks list(const Chunk& row) {
    const Conjunction pattern = conjunction();
    Domains domains(graph().workspace(), PatternGraph(pattern));
    if (domains.is_empty()) co_return;
    std::vector<uint32_t> variables;
    for (const Slot slot : step_.returned)
      variables.push_back(domains.graph.find(std::to_string(slot)));
    ExtendedRows out(*this, row);
    for (Join join(domains, variables); join.next();) {
      out.add(0);
      for (size_t i = 0; i < variables.size(); ++i)
        out.put(step_.returned[i], RuntimeValue::node(join.node(variables[i])));
      if (out.is_full()) co_yield out.finish();
    }
    if (!out.empty()) co_yield out.finish();
  }

  uint64_t count_matches(const Conjunction& pattern) const {
    const std::optional<PathQuery> path = as_one_path(pattern);
    return path ? PathSearch(execution_.context, graph().snapshot(), *path).count()
                : MatchSearch(execution_.context, graph().snapshot(), {pattern}).count();
  }

  bool has_only_simple_edges() const {
    SimpleEdgesCache* cache = execution_.statement.host.simple_edges();
    return std::ranges::all_of(step_.simple_edges, [&](const PatternEdge& edge) {
      return cache != nullptr ? cache->are_simple(execution_.context, graph().snapshot(), edge)
                              : has_simple_edges(execution_.context, graph().snapshot(), edge);
    });
  }

  Conjunction conjunction() const {
    Conjunction pattern = step_.conjunction;
    graph().reads().add_node_scan("", std::vector<std::string>());
    for (const Pattern& part : pattern.patterns) note_edges_of(part.path, graph().reads());
    for (const Pattern& part : pattern.without) note_edges_of(part.path, graph().reads());
    for (size_t i = 0; i < step_.selected.size(); ++i)
      pattern.nodes.emplace_back(std::to_string(step_.selected[i]),
                                 selector_of(step_.selected[i], op_.branches[i]));
    pattern.columns.emplace();
    for (const Slot slot : step_.returned) pattern.columns->push_back({std::to_string(slot)});
    return pattern;
  }

  // The join lists the nodes of a condition only if it must, so it is given one where that will do.
  Selector selector_of(Slot slot, const Pipeline& branch) const {
    if (const auto* scan = branch.size() == 1 ? branch[0].get_if<logical::Scan>() : nullptr) {
      const PushedFilter filter(slot, /*of_edges=*/false, scan->predicates, execution_);
      graph().reads().add_node_scan(filter.label, filter.keys);
      if (filter.rest.empty()) return {.condition = filter.condition};
    }
    const Chunk nodes =
        gather_rows(execution_.run(branch, execution_.empty_row()), {slot}, execution_);
    const Reservation memory(budget(), nodes.size * sizeof(std::string));
    std::vector<std::string> ids;
    for (size_t row = 0; row < nodes.size; ++row)
      ids.push_back(graph().id_of(nodes.columns[slot][row].as_node()));
    return {std::move(ids)};
  }
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::PatternJoin>(const LogicalOperator& op,
                                                                      Execution& execution) {
  return std::make_unique<PatternJoinOperator>(op, execution);
}

}  // namespace zipgraph::query
