#pragma once

#include "base/hash_table.h"
#include "gpu/graph/expand.h"
#include "query/path/workspace.h"

namespace zipgraph::query {

// Maps each node to its EdgeRecords in many parts. A segment keeps each type's edges apart, so
// without this a step over thousands of types would look every node up in every one of them.
class RecordIndex {
 public:
  // The record that one node of a frontier has in one part.
  struct Hit {
    uint32_t part;
    uint32_t origin;  // The node's position in the frontier.
    Range positions;
  };

  static constexpr uint64_t kMaxRecords = UINT32_MAX - 1;
  static constexpr uint64_t kMostBytesPerRecord = 96;

  // `records` must be at least as many as all the parts will have.
  RecordIndex(Workspace& workspace, uint64_t records);

  // Parts are numbered in the order of these calls.
  void add(const gpu::NeighborView& part);
  // Returns the frontier's records, ordered by part and then by origin.
  Vector<Hit> find(NodeSpan frontier) const;

 private:
  static constexpr uint32_t kEnd = UINT32_MAX;

  struct Record {
    Range positions;
    uint32_t part;
    uint32_t next;  // The same node's record in an earlier part, or kEnd.
  };
  struct Slot {
    NodeNumber node = 0;
    uint32_t last_record = kEnd;

    bool is_free() const { return last_record == kEnd; }
  };

  uint64_t place_of(NodeNumber node) const;

  Workspace* workspace_;
  Vector<Record> records_;
  HashTable<Slot, Vector<Slot>> by_node_;
  uint32_t parts_ = 0;
};

}  // namespace zipgraph::query
