#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/constraint.h"
#include "engine/recent/deletion_bitmap.h"
#include "engine/recent/log_store.h"
#include "engine/recent/receipts.h"
#include "gpu/device.h"
#include "layout/segment.h"

namespace zipgraph {

// The deleted nodes and edges of one segment.
struct Deletions {
  DeletionBitmap nodes;     // Rows.
  DeletionBitmap edges[2];  // Edge numbers, by layout::Side.
};

class SegmentValues;

// A segment as one snapshot sees it. Deleting a node deletes its edges one by one, so an edge that
// is not dead joins two live nodes.
struct SegmentState {
  std::shared_ptr<const layout::Segment> segment;
  uint64_t file_number = 0;
  Deletions dead;       // What is deleted or replaced, and the rows that are only endpoints.
  Deletions unflushed;  // The part of `dead` that no segment records yet.
  std::shared_ptr<SegmentValues> values;  // Is set in every snapshot of a Database.

  const layout::Segment* operator->() const { return segment.get(); }
};

// Where a live node's record is: in one row of one segment, or in the LogStore.
struct NodePlace {
  NodeNumber number = 0;
  const SegmentState* segment = nullptr;
  uint64_t row = 0;
  const LoggedNode* logged = nullptr;
};

// The whole graph after one write batch: segments from the oldest, and the LogStore. It never
// changes, is cheap to copy, keeps its files mapped, and can be read from any number of threads.
//
// The oldest segment's rows are its node numbers, and so are in id order. Later nodes take the
// next numbers, in no order. Below number_limit(), a number may belong to no live node.
class Snapshot {
 public:
  uint64_t sequence() const { return sequence_; }
  std::span<const SegmentState> segments() const { return segments_; }
  // Throws an error that names a segment's file if that has been cut or overwritten.
  void check_files() const {
    for (const SegmentState& state : segments_) state->file().check_unchanged();
  }
  const LogStore& log_store() const { return log_store_; }
  // Returns an estimate of the memory and the log that writes have taken since the last flush.
  uint64_t unflushed_bytes() const { return unflushed_bytes_; }
  // Returns the counter from which new nodes take their ids.
  uint64_t next_id() const { return next_id_; }
  // Returns a number above that of every generated id that the graph has or has had.
  uint64_t next_generated() const;
  // Does the same without reading the segments, so it misses the ids that were loaded.
  uint64_t next_generated_by_writes() const { return next_generated_; }
  const Receipts& receipts() const { return receipts_; }
  // Returns the constraints in the order of their creation.
  std::span<const Constraint> constraints() const {
    return constraints_ != nullptr ? *constraints_ : std::span<const Constraint>();
  }

  NodeNumber number_limit() const { return number_limit_; }
  // Numbers below this are in id order.
  NodeNumber ordered_limit() const { return segments_.empty() ? 0 : segments_[0]->nodes().size(); }

  uint64_t node_count() const;
  uint64_t edge_count() const;
  uint64_t edge_count(std::string_view type) const;
  // Returns each type that has edges, and their number.
  std::map<std::string, uint64_t> edge_counts() const;

  // These return nothing unless the node is live.
  std::optional<NodePlace> locate(std::string_view id) const;
  std::optional<NodePlace> locate(NodeNumber number) const;
  // Returns the number of each id, or kNone where there is no such live node.
  std::vector<NodeNumber> find(const gpu::Context& context, std::span<const std::string> ids) const;

  // Returns the id of a node, which must be live.
  std::string id_of(NodeNumber number) const;
  // Sorts live nodes into id order.
  void sort_by_id(std::span<NodeNumber> numbers) const;

 private:
  friend class LatestSnapshot;
  friend class SnapshotEditor;
  friend Snapshot restore_snapshot(const struct Manifest&, std::vector<SegmentState>);

  // Returns the number that some segment gives `id`, live or not, or else kNone.
  NodeNumber stored_number(std::string_view id) const;

  std::vector<SegmentState> segments_;
  LogStore log_store_;
  Receipts receipts_;
  std::shared_ptr<const std::vector<Constraint>> constraints_;
  uint64_t sequence_ = 0;
  uint64_t unflushed_bytes_ = 0;
  uint64_t next_id_ = 1;
  uint64_t next_generated_ = 0;
  NodeNumber number_limit_ = 0;
};

}  // namespace zipgraph
