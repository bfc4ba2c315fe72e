#pragma once

#include <span>

#include "layout/integers/int_block.h"

namespace zipgraph::layout {

// 64-bit integers with random access, in blocks that each take their own codec. An ascending
// sequence thus becomes partitioned Elias-Fano, and a constant or evenly stepped one almost
// nothing.
//
// A block's header is codec:2 width:7 word_offset:offset_width (base - least):domain.width.
struct IntSequence {
  static constexpr unsigned kTagWidth = 9;

  uint64_t size = 0;
  IntDomain domain;
  uint32_t offset_width = 0;
  Span<const uint64_t> headers;
  Span<const uint64_t> words;

  template <typename Visit>
  void fields(Visit visit) {
    visit("size", size);
    visit("least", domain.least);
    visit("width", domain.width);
    visit("offset_width", offset_width);
    visit("headers", headers);
    visit("words", words);
  }

  ZG_PORTABLE IntBlock block(uint64_t index) const {
    const uint64_t head = read_bits(headers.data, index * header_width(), kTagWidth + offset_width);
    return {static_cast<BlockCodec>(head & 3),
            static_cast<unsigned>(head >> 2 & 127),
            static_cast<unsigned>(smaller(size - index * kBlockInts, kBlockInts)),
            base_of(index),
            words.data + (head >> kTagWidth),
            domain};
  }

  ZG_PORTABLE ZG_ALWAYS_INLINE uint64_t operator[](uint64_t i) const {
    return block(i / kBlockInts)[i % kBlockInts];
  }

  // Returns values i and i + 1, as the two ends of a range.
  ZG_PORTABLE Range range_at(uint64_t i) const {
    const IntBlock first = block(i / kBlockInts);
    const unsigned at = i % kBlockInts;
    return {first[at], at + 1 < kBlockInts ? first[at + 1] : (*this)[i + 1]};
  }

  // Calls visit(value) for each position in turn.
  template <typename Visit>
  ZG_PORTABLE void for_each(Range positions, Visit&& visit) const {
    for (uint64_t at = positions.begin; at < positions.end;) {
      const uint64_t first = at - at % kBlockInts;
      const uint64_t stop = smaller(positions.end, first + kBlockInts);
      block(at / kBlockInts).for_each(at - first, stop - first, visit);
      at = stop;
    }
  }

  // Returns the first of `positions` that holds at least `value`, or their end if none does. The
  // values at those positions must ascend.
  ZG_PORTABLE uint64_t lower_bound(Range positions, uint64_t value) const {
    if (positions.empty()) return positions.begin;
    // Blocks that lie wholly inside are searched by their headers alone.
    const Range whole = {divide_up(positions.begin, kBlockInts), positions.end / kBlockInts};
    if (!whole.empty()) {
      const uint64_t after = partition_point(whole, [&](uint64_t i) { return base_of(i) < value; });
      if (after != whole.begin) positions.begin = (after - 1) * kBlockInts;
      if (after != whole.end) positions.end = after * kBlockInts;
    }
    while (!positions.empty()) {
      const uint64_t first = positions.begin - positions.begin % kBlockInts;
      const uint64_t stop = smaller(positions.end, first + kBlockInts);
      const IntBlock values = block(first / kBlockInts);
      positions.begin = partition_point({positions.begin, stop},
                                        [&](uint64_t i) { return values[i - first] < value; });
      if (positions.begin != stop) break;
    }
    return positions.begin;
  }
  ZG_PORTABLE uint64_t lower_bound(uint64_t value) const { return lower_bound({0, size}, value); }

  ZG_PORTABLE void prefetch_header(uint64_t i) const {
    prefetch(headers.data + i / kBlockInts * header_width() / 64);
  }

 private:
  ZG_PORTABLE uint64_t header_width() const { return kTagWidth + offset_width + domain.width; }
  ZG_PORTABLE uint64_t base_of(uint64_t index) const {
    return domain.least +
           read_bits(headers.data, (index + 1) * header_width() - domain.width, domain.width);
  }
};

// The default way to search a sequence. A cooperative kernel passes gpu::WarpSearch instead.
struct BinarySearch {
  ZG_PORTABLE uint64_t operator()(const IntSequence& values, Range positions,
                                  uint64_t value) const {
    return values.lower_bound(positions, value);
  }
};

// With `plain`, the sequence is larger but quicker to read.
IntSequence build_int_sequence(std::span<const uint64_t> values, Arena& arena, bool plain = false);

}  // namespace zipgraph::layout
