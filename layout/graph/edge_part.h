#pragma once

#include <vector>

#include "layout/encoding.h"
#include "layout/integers/row_set.h"

namespace zipgraph::layout {

// Times are stored as ages, which are keys that ascend from the newest time to the oldest.
ZG_PORTABLE constexpr uint64_t age_of(int64_t time) {
  return static_cast<uint64_t>(time) ^ (kNone >> 1);
}
ZG_PORTABLE constexpr int64_t time_of(uint64_t age) {
  return static_cast<int64_t>(age ^ (kNone >> 1));
}

// The EdgeRecords of one type and direction for a bounded run of nodes. A record is a run of
// positions, ordered by (time descending, neighbour, insertion). Nodes are a segment's rows.
//
// A type whose edges all have one time stores no times, so its neighbours ascend. Times are only
// stored forward; a reverse record leads there through `places`.
//
// A plain part, which is the `directory` layer, is larger and quicker: its rows are a bitmap, its
// integers are simply packed, and it has times on both sides.
struct EdgePart {
  static constexpr Encoding kEncoding = Encoding::edge_part;
  static constexpr uint64_t kLargeRecordEdges = 512;

  uint32_t is_plain = 0;
  RowSet nodes;        // The nodes that have a record.
  IntSequence starts;  // Each record's first position, then the number of edges.
  IntSequence neighbors;
  IntSequence ages;  // Stored only in forward or plain parts of a type with times.
  // Each edge's offset within its forward record. Stored only in reverse parts of a type with
  // times.
  IntSequence places;
  // These three list each large record's offsets in order of neighbour. They are stored only in
  // forward parts of a type with times.
  RowSet large_nodes;
  IntSequence large_starts;
  IntSequence by_neighbor;

  template <typename Visit>
  void fields(Visit visit) {
    visit("is_plain", is_plain);
    visit("nodes", nodes);
    visit("starts", starts);
    visit("neighbors", neighbors);
    visit("ages", ages);
    visit("places", places);
    visit("large_nodes", large_nodes);
    visit("large_starts", large_starts);
    visit("by_neighbor", by_neighbor);
  }

  ZG_PORTABLE Range record_of(uint64_t node) const {
    const uint64_t record = nodes.find(node);
    return record == kNone ? Range{} : starts.range_at(record);
  }

  // Returns the node whose record holds `position`.
  ZG_PORTABLE uint64_t node_at(uint64_t position) const {
    return nodes.select(starts.lower_bound(position + 1) - 1);
  }

  // Returns the ascending positions of the edges from `node` to `neighbor`. The part must be a
  // forward one.
  std::vector<uint64_t> positions_between(uint64_t node, uint64_t neighbor) const;
};

// A part's edges in order. `ages` and `places` are empty where the part stores none.
struct EdgePartContents {
  std::vector<uint64_t> nodes;   // One for each record.
  std::vector<uint64_t> starts;  // Each record's first position.
  std::vector<uint64_t> neighbors;
  std::vector<uint64_t> ages;
  std::vector<uint64_t> places;
};

EdgePart build_edge_part(EdgePartContents contents, bool plain, Arena& arena);

}  // namespace zipgraph::layout
