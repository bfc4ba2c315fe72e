#include "query/exec/physical_operator.h"

namespace zipgraph::query {

NodeList PhysicalOperator::live_nodes(const ValueVector& column, Range rows) const {
  GraphAccess& access = graph();
  NodeList nodes(&access.workspace());
  nodes.reserve(rows.size());
  for (uint64_t row = rows.begin; row < rows.end; ++row) {
    if (const std::optional<NodeNumber> node = access.live_node(column[row]))
      nodes.push_back(*node);
  }
  return nodes;
}

Chunk ExtendedRows::finish() {
  constexpr size_t kGrowth = 4;
  if (is_full()) {
    owner_.next_chunk_rows_ = kGrowth * indexes_.size();
    owner_.budget().check();
  }
  Chunk chunk = rows_.take(indexes_, owner_.op_.output);
  for (auto& [slot, values] : columns_) chunk.columns[slot] = std::move(values);
  indexes_.clear();
  columns_.clear();
  return chunk;
}

Chunks in_chunks(Chunk rows, size_t size) {
  if (rows.size <= size) {
    if (rows.size != 0) co_yield std::move(rows);
    co_return;
  }
  for (size_t first = 0; first < rows.size; first += size) {
    Chunk part = rows.slice(first, std::min(size, rows.size - first));
    co_yield std::move(part);
  }
}

Chunk gather_rows(Chunks chunks, const Slots& slots, Execution& execution) {
  std::optional<Chunk> first = chunks.next();
  std::optional<Chunk> next = chunks.next();
  if (first && !next) return std::move(*first);
  ChunkBuilder all(execution.budget(), execution.statement.plan.slot_names.size(), slots);
  if (first) all.append(*first);
  for (; next; next = chunks.next()) all.append(*next);
  return all.finish();
}

ValueVector row_numbers(size_t size, Budget& budget) {
  ValueVector numbers(budget, size);
  for (size_t i = 0; i < size; ++i)
    numbers.push_back(RuntimeValue::integer(static_cast<int64_t>(i)));
  return numbers;
}

}  // namespace zipgraph::query
