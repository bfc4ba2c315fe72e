#include "query/exec/physical_operator.h"
#include "query/exec/pushed_filter.h"
#include "query/expr/evaluate.h"
#include "query/selection.h"

namespace zipgraph::query {
namespace {

class FilterOperator final : public OperatorFor<logical::Filter> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    while (std::optional<Chunk> rows = input.next()) {
      const bool is_batch = rows->size >= execution_.statement.options.least_batch_rows;
      Chunk passing = is_batch ? filter_batch(std::move(*rows))
                               : keep(*rows, rows_where(step_.condition, *rows, execution_));
      if (passing.size != 0) co_yield std::move(passing);
    }
  }

 private:
  Chunk keep(const Chunk& rows, const RowIndexes& passing) const {
    return passing.size() == rows.size ? rows : rows.take(passing, op_.output);
  }

  // Each node's own predicates are tested first, on the compressed columns.
  Chunk filter_batch(Chunk rows) {
    if (conjuncts_.empty()) split_condition();
    for (const auto& [slot, filter] : by_node_) {
      NodeList nodes = live_nodes(rows.columns[slot], {0, rows.size});
      rows = nodes.size() == rows.size ? keep_matching(rows, slot, std::move(nodes), filter)
                                       : rows_passing(std::move(rows), filter.pushed, execution_);
      if (rows.size == 0) return rows;
    }
    return rows_passing(std::move(rows), rest_, execution_);
  }

  void split_condition() {
    append_conjuncts(step_.condition, conjuncts_);
    Slots nodes;
    any_part(step_.condition, [&](const Expr& part) {
      if (part.kind == ExprKind::variable && !part.is_local && part.types == Type::node &&
          std::ranges::count(nodes, part.slot) == 0)
        nodes.push_back(part.slot);
      return false;
    });
    for (const Expr& conjunct : conjuncts_) rest_.push_back(&conjunct);
    for (const Slot slot : nodes) {
      PushedFilter filter(slot, /*of_edges=*/false, conjuncts_, execution_);
      for (const Expr* pushed : filter.pushed) std::erase(rest_, pushed);
      if (!filter.pushed.empty()) by_node_.emplace_back(slot, std::move(filter));
    }
  }

  Chunk keep_matching(const Chunk& rows, Slot slot, NodeList nodes,
                      const PushedFilter& filter) const {
    graph().workspace().sort_unique_nodes(nodes);
    graph().reads().add_nodes(nodes, filter.keys);
    const std::vector<NodeNumber> matching =
        filter_nodes(execution_.context, graph().snapshot(), {.condition = filter.condition},
                     {nodes.begin(), nodes.end()});
    if (matching.size() == nodes.size()) return rows;
    RowIndexes passing;
    for (uint32_t row = 0; row < rows.size; ++row) {
      if (std::ranges::binary_search(matching, rows.columns[slot][row].as_node()))
        passing.push_back(row);
    }
    return rows.take(passing);
  }

  std::vector<Expr> conjuncts_;
  std::vector<std::pair<Slot, PushedFilter>> by_node_;
  std::vector<const Expr*> rest_;
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Filter>(const LogicalOperator& op,
                                                                 Execution& execution) {
  return std::make_unique<FilterOperator>(op, execution);
}

}  // namespace zipgraph::query
