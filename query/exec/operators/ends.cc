#include "query/exec/physical_operator.h"

namespace zipgraph::query {
namespace {

class EndsOperator final : public OperatorFor<logical::Ends> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    const PatternEdge& edge = step_.edge;
    while (const std::optional<Chunk> rows = input.next()) {
      ExtendedRows out(*this, *rows);
      const auto add = [&](uint32_t row, NodeNumber from, NodeNumber to) {
        out.add(row);
        out.put(edge.from, RuntimeValue::node(from));
        out.put(edge.to, RuntimeValue::node(to));
      };
      for (uint32_t row = 0; row < rows->size; ++row) {
        const EdgeRegistry::Outline outline =
            graph().edges().outline_of(rows->columns[edge.edge][row].as_edge());
        if (!edge.types.empty() && !std::ranges::binary_search(edge.types, outline.type)) continue;
        if (edge.direction != Direction::in) add(row, outline.source, outline.target);
        if (edge.direction == Direction::in ||
            (edge.direction == Direction::both && outline.source != outline.target))
          add(row, outline.target, outline.source);
        if (out.is_full()) co_yield out.finish();
      }
      if (!out.empty()) co_yield out.finish();
    }
  }
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Ends>(const LogicalOperator& op,
                                                               Execution& execution) {
  return std::make_unique<EndsOperator>(op, execution);
}

}  // namespace zipgraph::query
