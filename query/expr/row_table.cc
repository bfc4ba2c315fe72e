#include "query/expr/row_table.h"

#include "base/error.h"
#include "query/expr/comparison.h"

namespace zipgraph::query {

RowTable::RowTable(Budget& budget, size_t width) : memory_(budget) {
  for (size_t i = 0; i < width; ++i) columns_.emplace_back(budget);
}

uint32_t RowTable::number_of(std::span<const ValueVector> columns, size_t row) {
  constexpr uint32_t kMostRows = uint32_t{1} << 30;
  constexpr uint64_t kSlotBytes = 32;
  uint64_t hash = 0;
  for (const ValueVector& column : columns)
    hash = hash_word(hash ^ hash >> 32) + hash_of(column[row]);
  const uint32_t number = numbers_.find_or_add(hash, [&](uint32_t other) {
    for (size_t i = 0; i < columns.size(); ++i) {
      const RuntimeValue& known = columns_[i][other];
      if (!known.datum().is_same(columns[i][row].datum()) && order_of(known, columns[i][row]) != 0)
        return false;
    }
    return true;
  });
  if (number != size_) return number;
  if (++size_ == kMostRows)
    fail(ErrorCode::resource_limit, "a query has at most {} groups", kMostRows);
  memory_.add_bytes(kSlotBytes);
  for (size_t i = 0; i < columns.size(); ++i) columns_[i].push_back(columns[i][row]);
  return number;
}

}  // namespace zipgraph::query
