#pragma once

#include "gpu/runtime/atomic.h"
#include "gpu/runtime/item_range.h"
#include "layout/integers/row_set.h"

// Kernels over lists of numbers. A list is narrowed in three passes: a mask for each 64 of its
// numbers, a prefix sum of the masks' sizes, and then the numbers that are kept.
namespace zipgraph::gpu {

// A NumberList as a kernel reads it.
struct ListView {
  uint64_t base = 0;                // Added to each item, modulo 2^64.
  const uint64_t* items = nullptr;  // If null, the items are 0, 1, 2 and so on.
  uint64_t size = 0;

  ZG_PORTABLE uint64_t operator[](uint64_t i) const {
    return base + (items != nullptr ? items[i] : i);
  }

  // In an ascending list, returns the first position from `from` on that holds at least `number`.
  ZG_PORTABLE uint64_t seek(uint64_t from, uint64_t number) const {
    const auto is_below = [&](uint64_t i) { return (*this)[i] < number; };
    if (from == size || !is_below(from)) return from;
    uint64_t stride = 1;
    for (; from + stride < size && is_below(from + stride); stride *= 2) from += stride;
    return partition_point({from + 1, smaller(from + stride, size)}, is_below);
  }
};

// Sets bit i of `masks` to test(i). An item is one mask of 64 bits.
template <typename Test>
struct MaskKernel {
  static constexpr uint64_t kGrain = 512;

  Test test;
  uint64_t size;
  Span<uint64_t> masks;

  ZG_PORTABLE void operator()(uint64_t item) const {
    const Range mine = share_of(item, 64, size);
    uint64_t mask = 0;
    for (uint64_t i = mine.begin; i < mine.end; ++i) mask |= uint64_t{test(i)} << i % 64;
    masks[item] = mask;
  }
};

struct IsFlagged {
  Span<const uint8_t> flags;

  ZG_PORTABLE bool operator()(uint64_t i) const { return flags[i] != 0; }
};

struct IsNumber {
  ListView list;

  ZG_PORTABLE bool operator()(uint64_t i) const { return list[i] != kNone; }
};

struct StartsRun {
  ListView list;

  ZG_PORTABLE bool operator()(uint64_t i) const { return i == 0 || list[i] != list[i - 1]; }
};

// Sets the mask bit of each key that is in `set`, which must ascend. It is quickest if the keys
// ascend too.
struct AmongKernel {
  static constexpr uint64_t kGrain = 2;

  enum class Write { mask, complement, add_to_mask };

  ListView keys;
  ListView set;
  Write write;
  uint64_t per_item;  // The number of masks that one item writes.
  Span<uint64_t> masks;

  ZG_PORTABLE void operator()(uint64_t item) const {
    const Range words = share_of(item, per_item, masks.size);
    uint64_t at = 0;
    for (uint64_t word = words.begin; word < words.end; ++word) {
      const Range mine = share_of(word, 64, keys.size);
      const uint64_t mask = keys.items == nullptr ? among_run(mine, at) : among_list(mine, at);
      masks[word] = write == Write::complement
                        ? ~mask & layout::low_mask(static_cast<unsigned>(mine.size()))
                        : mask | (write == Write::add_to_mask ? masks[word] : 0);
    }
  }

  // `at` is how far the set has been searched.

  ZG_PORTABLE uint64_t among_run(Range mine, uint64_t& at) const {
    const uint64_t first = keys[mine.begin];
    uint64_t mask = 0;
    for (at = set.seek(at, first); at != set.size && set[at] - first < mine.size(); ++at) {
      mask |= uint64_t{1} << (set[at] - first);
    }
    return mask;
  }

  ZG_PORTABLE uint64_t among_list(Range mine, uint64_t& at) const {
    uint64_t mask = 0;
    for (uint64_t i = mine.begin; i < mine.end; ++i) {
      const uint64_t key = keys[i];
      at = set.seek(at != 0 && set[at - 1] >= key ? 0 : at, key);
      mask |= uint64_t{at != set.size && set[at] == key} << i % 64;
    }
    return mask;
  }
};

struct CountBitsKernel {
  static constexpr uint64_t kGrain = 65536;

  Span<const uint64_t> masks;
  Span<uint64_t> counts;

  ZG_PORTABLE void operator()(uint64_t i) const { counts[i] = layout::count_ones(masks[i]); }
};

// Copies the numbers whose mask bits are set to `kept`, in order.
struct CompactKernel {
  static constexpr uint64_t kGrain = 2048;

  ListView list;
  Span<const uint64_t> masks;
  Span<const uint64_t> ones_before;
  Span<uint64_t> kept;

  ZG_PORTABLE void operator()(uint64_t item) const {
    const ListView from = list;  // A local copy, which the writes cannot alias.
    uint64_t* out = kept.data + ones_before[item];
    for (uint64_t rest = masks[item]; rest != 0; rest &= rest - 1) {
      *out++ = from[item * 64 + layout::lowest_one(rest)];
    }
  }
};

// Writes one of two ascending lists, which share no number, to its places in their union.
struct MergeKernel {
  static constexpr uint64_t kGrain = 512;

  ListView list;
  ListView others;
  Span<uint64_t> merged;

  ZG_PORTABLE void operator()(uint64_t item) const {
    const Range mine = share_of(item, 64, list.size);
    for (uint64_t i = mine.begin, below = 0; i < mine.end; ++i) {
      below = others.seek(below, list[i]);
      merged[i + below] = list[i];
    }
  }
};

// Sets the bitmap's bit for each number of the list.
struct MarkListKernel {
  static constexpr uint64_t kGrain = 32768;

  ListView list;
  Span<uint64_t> bitmap;

  ZG_PORTABLE void operator()(uint64_t i) const {
    const uint64_t bit = uint64_t{1} << list[i] % 64;
    uint64_t& word = bitmap[list[i] / 64];
    if ((atomic_read(word) & bit) == 0) atomic_or(word, bit);
  }
};

struct ListPlace {
  uint64_t position;
  uint64_t number;  // kNone at the end.
};

// Finds the first number of an ascending list that is at least `least`. Launch it with one item.
struct SeekKernel {
  static constexpr uint64_t kGrain = 1;

  ListView list;
  uint64_t least;
  Span<ListPlace> found;

  ZG_PORTABLE void operator()(uint64_t) const {
    const uint64_t position = list.seek(0, least);
    found[0] = {position, position == list.size ? kNone : list[position]};
  }
};

// Applies a Map, such as one of the three below, to each number of a list.
template <typename Map>
struct MapKernel {
  static constexpr uint64_t kGrain = 8192;

  Map map;
  ListView list;
  Span<uint64_t> mapped;

  ZG_PORTABLE void operator()(uint64_t i) const { mapped[i] = map(list[i]); }
};

struct FindMember {
  layout::RowSet set;

  ZG_PORTABLE uint64_t operator()(uint64_t row) const { return set.find(row); }
};

struct SelectMember {
  layout::RowSet set;

  ZG_PORTABLE uint64_t operator()(uint64_t member) const { return set.select(member); }
};

struct ReadNumber {
  layout::IntSequence numbers;

  ZG_PORTABLE uint64_t operator()(uint64_t position) const { return numbers[position]; }
};

}  // namespace zipgraph::gpu
