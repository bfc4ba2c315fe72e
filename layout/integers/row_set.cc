#include "layout/integers/row_set.h"

namespace zipgraph::layout {

RowSet build_row_set(std::span<const uint64_t> rows, Arena& arena, bool plain) {
  // The list is smaller from about one row in five, but needs a binary search.
  const uint64_t sparsest_bitmap = plain ? 128 : 12;
  if (rows.empty()) return {};
  RowSet set{.size = rows.size(), .extent = {rows.front(), rows.back() + 1}};
  if (set.is_full()) return set;
  if (set.extent.size() / sparsest_bitmap > set.size) {
    set.list = build_int_sequence(rows, arena);
    return set;
  }
  std::vector<uint64_t> words(divide_up(set.extent.size(), 64));
  for (const uint64_t row : rows) {
    const uint64_t bit = row - set.extent.begin;
    words[bit / 64] |= uint64_t{1} << bit % 64;
  }
  set.bitmap = build_bit_vector(std::move(words), arena);
  return set;
}

}  // namespace zipgraph::layout
