#pragma once

#include "layout/encoding.h"
#include "layout/integers/row_set.h"
#include "layout/text/string_list.h"

// The sections that tie a segment together. Within a segment a node is a row, its rank in id order,
// and an edge is its rank in (type, source, time descending, target, insertion) order.
namespace zipgraph::layout {

// A run of rows, and the number of the section that holds them.
struct RowRun {
  Range rows;
  uint64_t section;
};

// Locates one EdgePart: the nodes and edges that it covers, and its section.
struct PartEntry {
  Range nodes;
  Range edges;  // Numbers in this direction's order.
  uint64_t section;
};

// Describes the edges of one type.
struct TypeEntry {
  Range edges;     // The same numbers in both directions.
  Range parts[2];  // Positions in Catalog::parts: forward, then reverse.
  int64_t oldest;
  int64_t newest;

  bool has_times() const { return oldest != newest; }
};

// The directory of a segment's other sections. It is stored as the last section.
struct Catalog {
  static constexpr Encoding kEncoding = Encoding::catalog;

  uint32_t profile = 0;  // A Profile.
  uint64_t nodes = 0;
  uint64_t edges = 0;
  Span<const RowRun> id_chunks;
  StringList first_ids;            // The first id of each chunk, in id order.
  Span<const RowRun> node_groups;  // Rows with no labels or properties need not be in any.
  StringList type_names;
  Span<const TypeEntry> types;
  Span<const PartEntry> parts;
  Span<const RowRun> edge_groups;
  uint64_t number_map = kNone;      // A section, or kNone where numbers are rows.
  Span<const uint64_t> tombstones;  // The numbers of the Tombstones sections.

  template <typename Visit>
  void fields(Visit visit) {
    visit("profile", profile);
    visit("nodes", nodes);
    visit("edges", edges);
    visit("id_chunks", id_chunks);
    visit("first_ids", first_ids);
    visit("node_groups", node_groups);
    visit("type_names", type_names);
    visit("types", types);
    visit("parts", parts);
    visit("edge_groups", edge_groups);
    visit("number_map", number_map);
    visit("tombstones", tombstones);
  }
};

// Maps a segment's rows to database-wide node numbers, and back. `present` does the job of ZipG's
// update pointers, but is stored in the newer segment: it tells a read whether this segment has
// anything on a node.
struct NumberMap {
  static constexpr Encoding kEncoding = Encoding::number_map;

  IntSequence numbers;  // The number of each row. Empty where numbers are rows.
  RowSet present;
  IntSequence rows;  // The row of each number that is present.

  template <typename Visit>
  void fields(Visit visit) {
    visit("numbers", numbers);
    visit("present", present);
    visit("rows", rows);
  }

  ZG_PORTABLE bool is_identity() const { return numbers.size == 0; }
  ZG_PORTABLE uint64_t number_of(uint64_t row) const { return is_identity() ? row : numbers[row]; }
  // Returns kNone if the segment does not mention the node.
  ZG_PORTABLE uint64_t row_of(uint64_t number) const {
    const uint64_t member = present.find(number);
    return member == kNone || is_identity() ? member : rows[member];
  }
};

// Lists the nodes and edges that a segment deletes or replaces in an older one. When `segment` is
// the segment itself, this lists the rows that exist only as endpoints of edges.
struct Tombstones {
  static constexpr Encoding kEncoding = Encoding::tombstones;

  uint64_t segment = 0;  // The position in the manifest of the segment that loses these rows.
  IntSequence nodes;
  IntSequence edges[2];  // Forward, then reverse.

  template <typename Visit>
  void fields(Visit visit) {
    visit("segment", segment);
    visit("nodes", nodes);
    visit("forward", edges[0]);
    visit("reverse", edges[1]);
  }
};

}  // namespace zipgraph::layout
