#pragma once

#include <span>

#include "layout/integers/bit_vector.h"
#include "layout/integers/int_sequence.h"

namespace zipgraph::layout {

// The rows of a sparse array that hold something, numbered from 0 in order. Depending on its
// density, the set is stored as just its extent (every row is present), a bitmap over the extent,
// or an Elias-Fano list.
struct RowSet {
  uint64_t size = 0;
  Range extent;
  BitVector bitmap;
  IntSequence list;

  template <typename Visit>
  void fields(Visit visit) {
    visit("size", size);
    visit("begin", extent.begin);
    visit("end", extent.end);
    visit("bitmap", bitmap);
    visit("list", list);
  }

  ZG_PORTABLE bool is_full() const { return size == extent.size(); }

  // Counts the members below `row`.
  ZG_PORTABLE uint64_t rank(uint64_t row) const {
    if (!extent.contains(row)) return row < extent.begin ? 0 : size;
    if (is_full()) return row - extent.begin;
    return list.size != 0 ? list.lower_bound(row) : bitmap.rank(row - extent.begin);
  }

  // Returns the number of `row` among the members, or kNone if it is not one.
  ZG_PORTABLE uint64_t find(uint64_t row) const {
    if (!extent.contains(row)) return kNone;
    if (is_full()) return row - extent.begin;
    if (list.size == 0) {
      return bitmap.test(row - extent.begin) ? bitmap.rank(row - extent.begin) : kNone;
    }
    const uint64_t member = list.lower_bound(row);
    return list[member] == row ? member : kNone;
  }

  // Returns the row of the member with this number.
  ZG_PORTABLE uint64_t select(uint64_t member) const {
    if (is_full()) return extent.begin + member;
    return list.size != 0 ? list[member] : extent.begin + bitmap.select(member);
  }

  // Calls visit(row) for each of `members` in turn.
  template <typename Visit>
  ZG_PORTABLE void for_each(Range members, Visit&& visit) const {
    if (members.empty()) return;
    if (list.size != 0) return list.for_each(members, visit);
    if (is_full()) {
      for (uint64_t i = members.begin; i < members.end; ++i) visit(extent.begin + i);
      return;
    }
    const uint64_t first = bitmap.select(members.begin);
    uint64_t word = first / 64;
    uint64_t ones = bitmap.words[word] & ~low_mask(first % 64);
    for (uint64_t left = members.size(); left != 0; --left, ones &= ones - 1) {
      while (ones == 0) ones = bitmap.words[++word];
      visit(extent.begin + word * 64 + lowest_one(ones));
    }
  }
};

// `rows` must ascend strictly, and be fewer than 2^32. With `plain`, the set is larger but quicker
// to read.
RowSet build_row_set(std::span<const uint64_t> rows, Arena& arena, bool plain = false);

}  // namespace zipgraph::layout
