#include "query/exec/physical_operator.h"
#include "query/expr/row_table.h"

namespace zipgraph::query {
namespace {

class DistinctOperator final : public OperatorFor<logical::Distinct> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    RowTable seen(budget(), step_.slots.size());
    while (const std::optional<Chunk> rows = input.next()) {
      std::vector<ValueVector> columns;
      for (const Slot slot : step_.slots) columns.push_back(rows->columns[slot]);
      RowIndexes fresh;
      for (uint32_t row = 0; row < rows->size; ++row) {
        if (seen.insert(columns, row)) fresh.push_back(row);
      }
      if (!fresh.empty()) co_yield rows->take(fresh, op_.output);
    }
  }
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Distinct>(const LogicalOperator& op,
                                                                   Execution& execution) {
  return std::make_unique<DistinctOperator>(op, execution);
}

}  // namespace zipgraph::query
