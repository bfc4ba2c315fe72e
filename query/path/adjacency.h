#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "engine/record_reader.h"
#include "gpu/graph/expand.h"
#include "query/filter.h"
#include "query/path/expression.h"
#include "query/path/workspace.h"

namespace zipgraph::query {

class RecordIndex;

// What every edge of a walk must satisfy.
struct EdgeRestriction {
  Condition where;
  int64_t min_time = INT64_MIN;  // Both are inclusive.
  int64_t max_time = INT64_MAX;
};

// One segment's edges of one type, seen from one side.
struct SegmentEdges {
  const SegmentState* segment;
  uint64_t type;
  layout::Side side;

  Span<const layout::PartEntry> parts(layout::Side of) const {
    return (*segment)->edges().parts(type, of);
  }
  gpu::NeighborView view(const layout::PartEntry& entry) const;
  // Returns a bitmap of the deleted edges of a part on the side `of`; empty if there are none.
  Vector<uint64_t> dead_positions(Workspace& workspace, layout::Side of,
                                  const layout::PartEntry& entry) const;
};

// Holds enough to find an edge again, given the node that it was followed from.
struct EdgeHandle {
  const void* owner = nullptr;  // A SegmentEdges, or a LoggedEdge.
  uint64_t number = kNone;      // The edge's number on its side; kNone for a logged edge.

  EdgePlace place(NodeNumber origin) const;
  std::string_view type() const;
};

// Some of a frontier's edges, all in one part.
struct PartChunks {
  const SegmentEdges& edge_set;
  const layout::PartEntry& entry;
  std::span<const gpu::EdgeChunk> chunks;

  uint64_t edges() const { return chunks.back().edges_before + chunks.back().size; }
};

// Edges that leave one node of a frontier.
struct Hops {
  uint64_t origin;  // That node's position in the frontier.
  std::span<const NodeNumber> neighbors;
  EdgeHandle first;

  EdgeHandle edge(uint64_t i) const { return {first.owner, first.number + i}; }
};

// The edges that one step may follow, over all segments and the LogStore. Deletions and the
// restriction are applied by cutting records into EdgeChunks that leave those edges out, so kernels
// need not know of either.
class Adjacency {
 public:
  // Upper bounds, before the restriction.
  struct Counts {
    uint64_t edges = 0;
    uint64_t origins = 0;
    uint64_t ends = 0;
  };

  // `restriction` must outlive this object, which must outlive the EdgeHandles that it gives out.
  Adjacency(Workspace& workspace, Step step, const EdgeRestriction& restriction);

  const Step& step() const { return step_; }
  bool empty() const { return segments_.empty() && logged_edges_ == 0; }
  Counts counts() const;
  // Appends, in no order and with repeats, every node that may have such an edge.
  void append_origins(NodeList& nodes) const;

  // Calls `visit` with every edge that leaves the frontier, in an order that depends on the
  // snapshot alone.
  void gather(NodeSpan frontier, const std::function<void(const Hops&)>& visit) const;

  // The methods below are the steps of gather(), for a caller with kernels of its own.
  std::span<const SegmentEdges> segments() const { return segments_; }
  // Whether all the live edges of `edge_set` are known to pass the restriction.
  bool takes_all(const SegmentEdges& edge_set) const;
  // Before it looks the frontier up in a set of edges, this calls `take_over`, if given. That
  // returns true if the caller has followed those edges in a way of its own.
  void find_chunks(NodeSpan frontier, const std::function<void(const PartChunks&)>& visit,
                   const std::function<bool(const SegmentEdges&)>& take_over = {}) const;
  void decode(const PartChunks& batch, NodeList& neighbors) const;
  void gather_logged(NodeSpan frontier, const std::function<void(const Hops&)>& visit) const;

 private:
  class ChunkBuilder;

  // One part of one of segments_.
  struct IndexedPart {
    size_t edge_set;
    const layout::PartEntry* entry;
  };

  bool has_type(std::string_view name) const;
  void choose_small_sets();
  void index_if_it_pays(uint64_t frontier_size) const;
  void look_up(const SegmentEdges& edge_set, NodeSpan frontier,
               const std::function<void(const PartChunks&)>& visit) const;

  Workspace* workspace_;
  Step step_;
  layout::Side side_;
  const EdgeRestriction* restriction_;
  std::vector<SegmentEdges> segments_;
  uint64_t logged_edges_ = 0;

  // Both hold ascending positions in segments_. A set is small if most nodes have no edge in it.
  std::vector<size_t> small_sets_;
  std::vector<size_t> large_sets_;
  uint64_t small_edges_ = 0;
  // The small sets are indexed once looking nodes up in them has cost as much as that would.
  mutable uint64_t small_look_ups_ = 0;
  mutable std::shared_ptr<RecordIndex> index_;
  mutable std::vector<IndexedPart> indexed_parts_;
};

}  // namespace zipgraph::query
