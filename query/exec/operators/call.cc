#include "base/quick_scope.h"
#include "query/exec/physical_operator.h"
#include "query/expr/evaluate.h"

namespace zipgraph::query {
namespace {

class CallContext final : public ProcedureContext {
 public:
  explicit CallContext(Execution& execution)
      : ProcedureContext(execution.context, execution.statement.host.server()),
        graph_(execution.graph()) {}

  const Snapshot& snapshot() override {
    graph_.reads().add_node_scan("", std::nullopt);
    graph_.reads().add_edge_scan({});
    return graph_.snapshot();
  }
  std::span<const Constraint> constraints() override { return graph_.snapshot().constraints(); }

 private:
  GraphAccess& graph_;
};

class CallOperator final : public OperatorFor<logical::Call> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    while (const std::optional<Chunk> rows = input.next()) {
      QuickScope::leave();
      std::vector<ValueVector> arguments;
      for (const Expr& argument : step_.arguments)
        arguments.push_back(evaluate(argument, *rows, execution_));
      ExtendedRows out(*this, *rows);
      for (uint32_t row = 0; row < rows->size; ++row) {
        call(arguments, row, out);
        if (out.is_full()) co_yield out.finish();
      }
      if (!out.empty()) co_yield out.finish();
    }
  }

 private:
  void call(std::span<const ValueVector> arguments, uint32_t row, ExtendedRows& out) const {
    const Signature& signature = step_.procedure->signature;
    RuntimeList values;
    for (const ValueVector& argument : arguments) {
      const bool widens =
          argument[row].is(Type::integer) && signature.argument(values.size()).types == Type::real;
      values.push_back(widens ? RuntimeValue::real(argument[row].as_double()) : argument[row]);
    }
    signature.check(values);
    budget().check();
    CallContext context(execution_);
    step_.procedure->body(context, values, [&](RuntimeList results) {
      out.add(row);
      for (const auto& [position, slot] : step_.results) out.put(slot, results[position]);
    });
    if (signature.results.empty()) out.add(row);
  }
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Call>(const LogicalOperator& op,
                                                               Execution& execution) {
  return std::make_unique<CallOperator>(op, execution);
}

}  // namespace zipgraph::query
