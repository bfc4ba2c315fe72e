#pragma once

#include <string_view>

#include "base/string_column.h"
#include "layout/integers/packed_ints.h"

namespace zipgraph::layout {

// A list of uncompressed names, such as types and keys, in byte order. Only the host reads it.
struct StringList {
  Span<const char> bytes;
  PackedInts offsets;

  template <typename Visit>
  void fields(Visit visit) {
    visit("bytes", bytes);
    visit("offsets", offsets);
  }

  uint64_t size() const { return offsets.size - 1; }
  std::string_view operator[](uint64_t i) const {
    const uint64_t begin = offsets[i];
    return {bytes.data + begin, offsets[i + 1] - begin};
  }

  // Returns the positions that hold `name`, or an empty range at the place where it would go.
  Range equal_range(std::string_view name) const {
    const uint64_t begin =
        partition_point({0, size()}, [&](uint64_t i) { return (*this)[i] < name; });
    uint64_t end = begin;
    while (end < size() && (*this)[end] == name) ++end;
    return {begin, end};
  }
};

inline StringList build_string_list(StringColumn names, Arena& arena) {
  return {arena.keep(std::move(names.bytes)), build_packed_ints(names.offsets, arena)};
}

}  // namespace zipgraph::layout
