#include "query/path/reach.h"
#include "base/quick_scope.h"
#include "gpu/runtime/dispatch.h"
#include "query/exec/graph/regular_path.h"
#include "query/exec/physical_operator.h"
#include "query/path/pairs.h"

namespace zipgraph::query {
namespace {

class ReachOperator final : public OperatorFor<logical::Reach> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    if (step_.merges_rows) return from_all(std::move(input));
    return step_.is_into ? test_each(std::move(input)) : from_each(std::move(input));
  }

  void describe(Plan& plan) override {
    plan.with("states", static_cast<int64_t>(path().forward().states().size()));
    plan.with("device", gpu::planned_device(execution_.context, reach_work(path().forward(), 1)));
  }

 private:
  RegularPath& path() {
    QuickScope::leave();
    return RegularPath::renew(path_, graph(), step_.path);
  }

  Chunks from_all(Chunks input) {
    const Chunk rows = gather_rows(std::move(input), op_.input, execution_);
    if (rows.size == 0) co_return;
    NodeList origins = live_nodes(rows.columns[step_.from], {0, rows.size});
    graph().workspace().sort_unique_nodes(origins);
    const NodeList ends = reach(path().forward(), origins);
    ExtendedRows out(*this, rows);
    for (const NodeNumber end : ends) {
      out.add(0);
      out.put(step_.to, RuntimeValue::node(end));
      if (out.is_full()) co_yield out.finish();
    }
    if (!out.empty()) co_yield out.finish();
  }

  // Rows whose origins ascend, as those of a scan do, share one search.
  Chunks from_each(Chunks input) {
    while (const std::optional<Chunk> rows = input.next()) {
      const ValueVector& origins = rows->columns[step_.from];
      ExtendedRows out(*this, *rows);
      for (uint32_t first = 0, end = 1; first < rows->size; first = end++) {
        if (!graph().live_node(origins[first])) continue;
        while (end < rows->size && graph().live_node(origins[end]) &&
               origins[end].as_node() > origins[end - 1].as_node())
          ++end;
        NodeSet everything(graph().workspace());
        PairStream pairs(path().forward(), live_nodes(origins, {first, end}), everything);
        for (uint32_t row = first; const auto pair = pairs.next();) {
          while (origins[row].as_node() != pair->first) ++row;
          out.add(row);
          out.put(step_.to, RuntimeValue::node(pair->second));
          if (out.is_full()) co_yield out.finish();
        }
      }
      if (!out.empty()) co_yield out.finish();
    }
  }

  Chunks test_each(Chunks input) {
    while (const std::optional<Chunk> rows = input.next()) {
      ExtendedRows out(*this, *rows);
      for (uint32_t row = 0; row < rows->size; ++row) {
        const std::optional<NodeNumber> from = graph().live_node(rows->columns[step_.from][row]);
        const std::optional<NodeNumber> to = graph().live_node(rows->columns[step_.to][row]);
        if (from && to && path().shortest_walk(*from, *to)) out.add(row);
        if (out.is_full()) co_yield out.finish();
      }
      if (!out.empty()) co_yield out.finish();
    }
  }

  std::optional<RegularPath> path_;
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Reach>(const LogicalOperator& op,
                                                                Execution& execution) {
  return std::make_unique<ReachOperator>(op, execution);
}

}  // namespace zipgraph::query
