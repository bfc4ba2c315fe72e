#include "query/exec/physical_operator.h"
#include "query/expr/evaluate.h"
#include "query/expr/function.h"
#include "query/expr/integer_range.h"

namespace zipgraph::query {
namespace {

// The items of one row. Those of range() are never listed.
struct UnwoundItems {
  uint64_t size() const {
    return value.is(Type::list) ? value.as_list().size() : value.is_null() ? range.size : 1;
  }
  RuntimeValue operator[](uint64_t i) const {
    return value.is(Type::list) ? value.as_list()[i] : value.is_null() ? range[i] : value;
  }

  RuntimeValue value;
  IntegerRange range;
};

class UnwindOperator final : public OperatorFor<logical::Unwind> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    const Expr& list = step_.items.value;
    while (const std::optional<Chunk> rows = input.next()) {
      std::vector<ValueVector> values;
      for (const Expr& part : is_range_ ? std::span(list.operands) : std::span(&list, 1))
        values.push_back(evaluate(part, *rows, execution_));
      ExtendedRows out(*this, *rows);
      for (uint32_t row = 0; row < rows->size; ++row) {
        const UnwoundItems items = items_at(values, row);
        for (uint64_t i = 0; i < items.size(); ++i) {
          out.add(row);
          out.put(step_.items.slot, items[i]);
          if (out.is_full()) co_yield out.finish();
        }
      }
      if (!out.empty()) co_yield out.finish();
    }
  }

 private:
  UnwoundItems items_at(std::span<const ValueVector> values, size_t row) const {
    if (!is_range_) return {values[0][row]};
    RuntimeList arguments;
    for (const ValueVector& argument : values) arguments.push_back(argument[row]);
    return {.range = std::ranges::any_of(arguments, &RuntimeValue::is_null)
                         ? IntegerRange()
                         : IntegerRange(arguments)};
  }

  const bool is_range_ = step_.items.value.function != nullptr &&
                         step_.items.value.function->signature.name == "range";
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Unwind>(const LogicalOperator& op,
                                                                 Execution& execution) {
  return std::make_unique<UnwindOperator>(op, execution);
}

}  // namespace zipgraph::query
