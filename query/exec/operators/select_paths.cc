#include <numeric>

#include "base/quick_scope.h"
#include "query/exec/graph/regular_path.h"
#include "query/exec/physical_operator.h"

namespace zipgraph::query {
namespace {

class SelectPathsOperator final : public OperatorFor<logical::SelectPaths> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    while (const std::optional<Chunk> rows = input.next()) {
      QuickScope::leave();
      ExtendedRows out(*this, *rows);
      for (uint32_t row = 0; row < rows->size; ++row) {
        Selection selection{.is_complete = !may_be_joined(*rows, row)};
        for (uint64_t length = 0; !selection.is_complete; ++length) {
          const Chunk kept = select(rows->slice(row, 1), length, selection);
          for (size_t i = 0; i < kept.size; ++i) {
            out.add(row);
            out.put_all(made_, kept, i);
            if (out.is_full()) co_yield out.finish();
          }
        }
      }
      if (!out.empty()) co_yield out.finish();
    }
  }

 private:
  struct Selection {
    // How many paths, or lengths of them, have been kept, and the last length.
    struct Taken {
      uint64_t count = 0;
      uint64_t length = kNone;
    };

    std::map<NodeNumber, Taken> by_end;
    bool is_complete = false;
  };

  // Where there is no path, the search would end only after trying every trail.
  bool may_be_joined(const Chunk& rows, uint32_t row) {
    if (!step_.is_into) return true;
    const std::optional<NodeNumber> from = graph().live_node(rows.columns[step_.from][row]);
    const std::optional<NodeNumber> to = graph().live_node(rows.columns[step_.to][row]);
    return from && to &&
           RegularPath::renew(connection_, graph(), step_.connection).shortest_walk(*from, *to);
  }

  // With at most `length` repeats, the branch finds every path of that length. If no path was cut
  // short, it has found all the longer ones too.
  Chunk select(Chunk argument, uint64_t length, Selection& selection) {
    budget().check();
    Execution::Deepening& deepening = execution_.deepenings[step_.path] = {length};
    Slots kept_slots = made_;
    for (const Slot slot : {step_.to, step_.path}) {
      if (std::ranges::count(kept_slots, slot) == 0) kept_slots.push_back(slot);
    }
    const Chunk found =
        gather_rows(execution_.run(op_.branches[0], std::move(argument)), kept_slots, execution_);
    const auto length_at = [&](uint32_t row) {
      return found.columns[step_.path][row].as_list().size() / 2;
    };
    RowIndexes order(found.size);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, length_at);

    RowIndexes kept;
    for (const uint32_t row : order) {
      if (length_at(row) < length || (deepening.was_cut && length_at(row) > length)) continue;
      Selection::Taken& taken = selection.by_end[found.columns[step_.to][row].as_node()];
      const bool ties = step_.counts_lengths && taken.length == length_at(row);
      if (!ties && taken.count == step_.count) continue;
      taken = {taken.count + (ties ? 0 : 1), length_at(row)};
      kept.push_back(row);
    }
    selection.is_complete =
        !deepening.was_cut || (step_.is_into && !selection.by_end.empty() &&
                               selection.by_end.begin()->second.count == step_.count);
    return found.take(kept, made_);
  }

  const Slots made_ = given_by_branches(op_);
  std::optional<RegularPath> connection_;
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::SelectPaths>(const LogicalOperator& op,
                                                                      Execution& execution) {
  return std::make_unique<SelectPathsOperator>(op, execution);
}

}  // namespace zipgraph::query
