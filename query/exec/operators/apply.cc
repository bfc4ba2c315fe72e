#include "query/exec/physical_operator.h"
#include "query/exec/subquery.h"

namespace zipgraph::query {
namespace {

class ApplyOperator final : public OperatorFor<logical::Apply> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    using enum logical::Apply::Gives;
    while (std::optional<Chunk> rows = input.next()) {
      Chunks found = run_for_each_row(op_.branches, *rows, step_.row_number, execution_);
      if (step_.gives == same_rows) {
        while (found.next()) {
        }
        co_yield std::move(*rows);
        continue;
      }
      ExtendedRows out(*this, *rows);
      uint32_t unmatched = 0;  // The first row that has had no result.
      const auto add_nulls_until = [&](size_t end) {
        for (; step_.gives == results_or_nulls && unmatched < end; ++unmatched) {
          out.add(unmatched);
          for (const Slot slot : made_) out.put(slot, {});
        }
      };
      while (const std::optional<Chunk> matches = found.next()) {
        for (size_t i = 0; i < matches->size; ++i) {
          const auto row =
              static_cast<uint32_t>(matches->columns[step_.row_number][i].as_integer());
          add_nulls_until(row);
          unmatched = row + 1;
          out.add(row);
          out.put_all(made_, *matches, i);
          if (out.is_full()) co_yield out.finish();
        }
      }
      add_nulls_until(rows->size);
      if (!out.empty()) co_yield out.finish();
    }
  }

 private:
  const Slots made_ = given_by_branches(op_);
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Apply>(const LogicalOperator& op,
                                                                Execution& execution) {
  return std::make_unique<ApplyOperator>(op, execution);
}

}  // namespace zipgraph::query
