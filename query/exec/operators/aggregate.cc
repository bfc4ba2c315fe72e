#include "gpu/runtime/dispatch.h"
#include "gpu/values/reduce.h"
#include "query/exec/accumulator.h"
#include "query/exec/physical_operator.h"
#include "query/expr/evaluate.h"
#include "query/expr/row_table.h"

namespace zipgraph::query {
namespace {

class AggregateOperator final : public OperatorFor<logical::Aggregate> {
 public:
  using OperatorFor::OperatorFor;

  void open(const Chunk& argument) override { argument_ = argument; }
  Chunks run(Chunks input) override {
    return aggregate(std::move(input), std::exchange(argument_, {}));
  }

  void describe(Plan& plan) override {
    plan.with("device",
              gpu::planned_device(execution_.context, gpu::reduce_work(execution_.chunk_rows,
                                                                       step_.aggregates.size())));
  }

 private:
  Chunks aggregate(Chunks input, Chunk argument) {
    RowTable table(budget(), step_.keys.size());
    std::vector<Accumulator> accumulators;
    for (const Assignment& each : step_.aggregates)
      accumulators.emplace_back(each.value, execution_);
    while (const std::optional<Chunk> rows = input.next()) {
      const RowIndexes groups = groups_of(*rows, table);
      for (Accumulator& accumulator : accumulators)
        accumulator.add(*rows, groups, std::max(table.size(), 1U));
    }

    // The variables that a subquery imports stay visible after it has aggregated.
    Chunk groups =
        argument.take(RowIndexes(1), op_.output).repeat(step_.keys.empty() ? 1 : table.size());
    for (size_t i = 0; i < step_.keys.size(); ++i)
      groups.columns[step_.keys[i].slot] = table.column(i);
    for (size_t i = 0; i < accumulators.size(); ++i)
      groups.columns[step_.aggregates[i].slot] = accumulators[i].finish(groups.size);
    for (Chunks parts = in_chunks(std::move(groups), execution_.chunk_rows);
         std::optional<Chunk> part = parts.next();)
      co_yield std::move(*part);
  }

  RowIndexes groups_of(const Chunk& rows, RowTable& table) const {
    std::vector<ValueVector> keys;
    for (const Assignment& key : step_.keys) keys.push_back(evaluate(key.value, rows, execution_));
    RowIndexes groups(rows.size);
    for (size_t row = 0; !keys.empty() && row < rows.size; ++row)
      groups[row] = table.number_of(keys, row);
    return groups;
  }

  Chunk argument_;
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Aggregate>(const LogicalOperator& op,
                                                                    Execution& execution) {
  return std::make_unique<AggregateOperator>(op, execution);
}

}  // namespace zipgraph::query
