#include "query/expr/chunk.h"

#include <numeric>

#include "base/error.h"
#include "base/quick_scope.h"

namespace zipgraph::query {

uint64_t ValueMemory::bytes_if_new(const RuntimeValue& value) {
  constexpr uint64_t kLargeBytes = 1024;
  if (value.total_bytes() < kLargeBytes) return value.own_bytes();
  if (value.total_bytes() > budget_->memory_bytes()) {
    fail(ErrorCode::resource_limit, "a value is larger than the {} bytes that a query may use",
         budget_->memory_bytes());
  }
  if (!large_values_) large_values_ = std::make_unique<std::unordered_set<uint64_t>>();
  return large_values_->insert(value.datum().bits).second ? value.own_bytes() : 0;
}

void ValueMemory::charge() {
  QuickScope::spend(uncharged_);
  reservation_.grow(std::exchange(uncharged_, 0));
  budget_->check();
}

ValueVector::ValueVector(Budget& budget, size_t capacity)
    : store_(std::make_shared<Store>(budget)) {
  store_->values.reserve(capacity);
}

ValueVector ValueVector::constant(Budget& budget, RuntimeValue value) {
  ValueVector vector(budget);
  vector.push_back(std::move(value));
  vector.row_mask_ = 0;
  return vector;
}

void ValueVector::grow_to(size_t size) {
  store_->memory.add_bytes((size - store_->values.size()) * sizeof(RuntimeValue));
  store_->values.resize(size);
}

ValueVector ValueVector::take(RowSpan rows) const {
  if (!store_ || is_constant()) return *this;
  ValueVector taken = *this;
  if (store_->values.size() == 1) {
    taken.row_mask_ = 0;
    return taken;
  }
  taken = ValueVector(store_->budget, rows.size());
  for (const uint32_t row : rows) taken.push_back(store_->values[row]);
  if (rows.size() == 1) taken.row_mask_ = 0;
  return taken;
}

Chunk Chunk::take(RowSpan rows) const {
  Chunk taken{rows.size()};
  taken.columns.reserve(columns.size());
  for (const ValueVector& column : columns) taken.columns.push_back(column.take(rows));
  return taken;
}

Chunk Chunk::take(RowSpan rows, const Slots& slots) const {
  Chunk taken{rows.size(), std::vector<ValueVector>(columns.size())};
  for (const Slot slot : slots) taken.columns[slot] = columns[slot].take(rows);
  return taken;
}

Chunk Chunk::slice(size_t first, size_t count) const {
  if (first == 0 && count == size) return *this;
  RowIndexes rows(count);
  std::iota(rows.begin(), rows.end(), first);
  return take(rows);
}

Chunk Chunk::repeat(size_t count) const {
  const uint32_t first = 0;
  Chunk repeated = take({&first, 1});
  repeated.size = count;
  return repeated;
}

ChunkBuilder::ChunkBuilder(Budget& budget, size_t slot_count, const Slots& slots)
    : budget_(&budget), slots_(&slots), slot_count_(slot_count) {}

void ChunkBuilder::append(const Chunk& chunk) {
  if (chunk.size > UINT32_MAX - rows_.size)
    fail(ErrorCode::resource_limit, "a query holds at most {} rows at once", UINT32_MAX);
  rows_.columns.resize(slot_count_);
  for (const Slot slot : *slots_) {
    ValueVector& column = rows_.columns[slot];
    if (!column) column = ValueVector(*budget_, chunk.size);
    const ValueVector& added = chunk.columns[slot];
    if (!added) column.grow_to(rows_.size + chunk.size);
    for (size_t row = 0; added && row < chunk.size; ++row) column.push_back(added[row]);
  }
  rows_.size += chunk.size;
}

Chunk ChunkBuilder::finish() {
  rows_.columns.resize(slot_count_);
  return std::exchange(rows_, {});
}

}  // namespace zipgraph::query
