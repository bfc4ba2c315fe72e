#include "query/exec/physical_operator.h"
#include "query/expr/evaluate.h"

namespace zipgraph::query {
namespace {

class ProjectOperator final : public OperatorFor<logical::Project> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    while (std::optional<Chunk> rows = input.next()) {
      for (const Assignment& each : step_.assignments)
        rows->columns[each.slot] = evaluate(each.value, *rows, execution_);
      co_yield std::move(*rows);
    }
  }
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Project>(const LogicalOperator& op,
                                                                  Execution& execution) {
  return std::make_unique<ProjectOperator>(op, execution);
}

}  // namespace zipgraph::query
