#pragma once

#include <algorithm>

#include "layout/arena.h"
#include "layout/integers/bits.h"

namespace zipgraph::layout {

// Integers of one width, end to end.
struct PackedInts {
  uint64_t size = 0;
  uint32_t width = 0;
  Span<const uint64_t> words;

  template <typename Visit>
  void fields(Visit visit) {
    visit("size", size);
    visit("width", width);
    visit("words", words);
  }

  ZG_PORTABLE uint64_t operator[](uint64_t i) const {
    return read_bits(words.data, i * width, width);
  }
  ZG_PORTABLE void prefetch_at(uint64_t i) const { prefetch(words.data + i * width / 64); }
};

template <typename Container>
PackedInts build_packed_ints(const Container& values, Arena& arena) {
  uint64_t all_bits = 0;
  for (const uint64_t value : values) all_bits |= value;
  const unsigned width = width_of(all_bits);
  BitWriter writer;
  for (const uint64_t value : values) writer.write(value, width);
  return {values.size(), width, writer.finish(arena)};
}

}  // namespace zipgraph::layout
