#pragma once

#include <map>

#include "query/path/adjacency.h"

namespace zipgraph::query {

// For a search that stays on a GPU: the edges that are deleted or fail a restriction, as a bitmap
// over each part's positions. Each is worked out there when it is first asked for, and kept.
class BlockedEdges {
 public:
  // `restriction` is that of every Adjacency that is asked about.
  BlockedEdges(const gpu::Context& on, Workspace& workspace, const EdgeRestriction& restriction)
      : on_(on), workspace_(workspace), restriction_(restriction) {}

  // For a part on the strand's own side. Empty if none is blocked.
  Span<const uint64_t> in(const Adjacency& edges, const SegmentEdges& segment_edges,
                          const layout::PartEntry& entry);

 private:
  using Bitmap = gpu::Buffer<uint64_t>;

  template <typename Make>
  Span<const uint64_t> kept(const layout::PartEntry& entry, Make make);
  Bitmap deleted(const SegmentEdges& segment_edges, layout::Side side,
                 const layout::PartEntry& entry) const;
  Bitmap test_forward(const SegmentEdges& segment_edges, const layout::PartEntry& entry) const;
  Bitmap test_reverse(const SegmentEdges& segment_edges, const layout::PartEntry& entry);

  gpu::Context on_;
  Workspace& workspace_;
  const EdgeRestriction& restriction_;
  std::map<const layout::PartEntry*, Bitmap> bitmaps_;
};

}  // namespace zipgraph::query
