#pragma once

#include <cstdint>

namespace zipgraph::layout {

// The tag on each section of a segment file: which view its bytes hold. A released number never
// changes its meaning; a new or changed view takes a new one.
enum class Encoding : uint64_t {
  catalog = 1,
  id_chunk = 2,
  number_map = 3,
  property_group = 4,
  column_store = 5,
  edge_part = 6,
  tombstones = 7,
  lz_column_store = 8,
  part_column_store = 9,
};

inline constexpr Encoding kNewestEncoding = Encoding::part_column_store;

}  // namespace zipgraph::layout
