#include <numeric>

#include "query/exec/physical_operator.h"
#include "query/expr/comparison.h"

namespace zipgraph::query {
namespace {

// Rows that tie keep their order.
class SortOperator final : public OperatorFor<logical::Sort> {
 public:
  using OperatorFor::OperatorFor;

  Chunks run(Chunks input) override {
    const uint64_t kept = step_.kept.empty() ? kNone : execution_.evaluate_count(step_.kept);
    ChunkBuilder held(budget(), slot_count(), op_.input);
    std::optional<Chunk> last_kept;  // No row that comes after this one is wanted.
    while (std::optional<Chunk> rows = input.next()) {
      held.append(last_kept ? rows_before(*rows, *last_kept) : *rows);
      if (held.size() / 2 <= kept) continue;
      const Chunk all = held.finish();
      const Chunk best = all.take(order_of_first(all, kept));
      if (best.size != 0) last_kept = best.slice(best.size - 1, 1);
      held.append(best);
    }
    const Chunk all = held.finish();
    const RowIndexes order = order_of_first(all, kept);
    for (size_t first = 0; first < order.size(); first += execution_.chunk_rows) {
      Chunk part = all.take(
          std::span(order).subspan(first, std::min(execution_.chunk_rows, order.size() - first)),
          op_.output);
      co_yield std::move(part);
    }
  }

 private:
  int compare_rows(const Chunk& left, size_t left_row, const Chunk& right, size_t right_row) const {
    for (const logical::Sort::Key& key : step_.keys) {
      const int order =
          order_of(left.columns[key.slot][left_row], right.columns[key.slot][right_row]);
      if (order != 0) return key.is_descending ? -order : order;
    }
    return 0;
  }

  Chunk rows_before(const Chunk& rows, const Chunk& bound) const {
    RowIndexes before;
    for (uint32_t row = 0; row < rows.size; ++row) {
      if (compare_rows(rows, row, bound, 0) < 0) before.push_back(row);
    }
    return rows.take(before, op_.input);
  }

  RowIndexes order_of_first(const Chunk& rows, uint64_t count) const {
    const Reservation memory(budget(), rows.size * sizeof(uint32_t));
    Workspace& workspace = graph().workspace();
    const auto is_before = [&](uint32_t left, uint32_t right) {
      workspace.tick();
      const int order = compare_rows(rows, left, rows, right);
      return order != 0 ? order < 0 : left < right;
    };
    RowIndexes order(rows.size);
    std::iota(order.begin(), order.end(), 0);
    if (count < order.size()) {
      std::nth_element(order.begin(), order.begin() + static_cast<ptrdiff_t>(count), order.end(),
                       is_before);
      order.resize(count);
    }
    std::sort(order.begin(), order.end(), is_before);
    return order;
  }
};

}  // namespace

template <>
std::unique_ptr<PhysicalOperator> make_operator<logical::Sort>(const LogicalOperator& op,
                                                               Execution& execution) {
  return std::make_unique<SortOperator>(op, execution);
}

}  // namespace zipgraph::query
