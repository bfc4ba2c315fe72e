#include "query/exec/subquery.h"

#include "query/exec/physical_operator.h"

namespace zipgraph::query {

namespace {

// Where a row may have very many matches, it pays to run for that row alone and stop at the first.
bool may_multiply(const Pipeline& pipeline) {
  const auto expands = [](const LogicalOperator& op) {
    return op.is<logical::Expand>() && !std::get<logical::Expand>(op.step).is_into;
  };
  return !runs_in_batches(pipeline) || std::ranges::count_if(pipeline, expands) > 1 ||
         std::ranges::any_of(pipeline, &LogicalOperator::is<logical::Scan, logical::Unwind>);
}

}  // namespace

Chunks run_for_each_row(std::span<const Pipeline> branches, const Chunk& rows, Slot row_number,
                        Execution& execution) {
  const bool is_batch = branches.size() == 1 && runs_in_batches(branches[0]);
  for (size_t row = 0; row < (is_batch ? 1 : rows.size); ++row) {
    if (row != 0) execution.budget().check();
    Chunk argument = is_batch ? rows : rows.slice(row, 1);
    const ValueVector numbers =
        is_batch ? row_numbers(rows.size, execution.budget())
                 : ValueVector::constant(execution.budget(),
                                         RuntimeValue::integer(static_cast<int64_t>(row)));
    argument.columns[row_number] = numbers;
    for (const Pipeline& branch : branches) {
      Chunks results = execution.run(branch, argument);
      while (std::optional<Chunk> found = results.next()) co_yield std::move(*found);
    }
  }
}

ValueVector evaluate_subquery(const Expr& expr, const Chunk& rows, Execution& execution) {
  const auto& subquery = dynamic_cast<const PlannedSubquery&>(*expr.subquery);
  ValueVector results(execution.budget(), rows.size);
  if (expr.kind == ExprKind::exists && may_multiply(subquery.pipeline)) {
    for (size_t row = 0; row < rows.size; ++row) {
      execution.budget().check();
      results.push_back(RuntimeValue::boolean(
          execution.run(subquery.pipeline, rows.slice(row, 1)).next().has_value()));
    }
    return results;
  }

  std::vector<int64_t> counts(rows.size);
  std::vector<RuntimeList> lists(subquery.collected ? rows.size : 0);
  ValueMemory memory(execution.budget());
  Chunks chunks = run_for_each_row({&subquery.pipeline, 1}, rows, subquery.row_number, execution);
  while (const std::optional<Chunk> found = chunks.next()) {
    for (size_t i = 0; i < found->size; ++i) {
      const int64_t row = found->columns[subquery.row_number][i].as_integer();
      counts[row] += subquery.weight ? found->columns[*subquery.weight][i].as_integer() : 1;
      if (subquery.collected)
        memory.add(lists[row].emplace_back(found->columns[*subquery.collected][i]));
    }
  }
  for (size_t row = 0; row < rows.size; ++row) {
    results.push_back(expr.kind == ExprKind::exists  ? RuntimeValue::boolean(counts[row] != 0)
                      : expr.kind == ExprKind::count ? RuntimeValue::integer(counts[row])
                                                     : RuntimeValue::list(std::move(lists[row])));
  }
  return results;
}

}  // namespace zipgraph::query
