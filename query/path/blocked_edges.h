#pragma once

#include <map>

#include "query/path/adjacency.h"

namespace zipgraph::query {

// For a search that stays on a GPU, holds the edges that are deleted or fail a restriction, as a
// bitmap over each part's positions. Each bitmap is computed on the GPU when it is first asked for,
// and kept.
class BlockedEdges {
 public:
  // `restriction` must be that of every Adjacency that is asked about.
  BlockedEdges(const gpu::Context& on, Workspace& workspace, const EdgeRestriction& restriction)
      : on_(on), workspace_(workspace), restriction_(restriction) {}

  // Returns the bitmap of a part on the side of `edge_set`. It may be empty if no edge is blocked.
  Span<const uint64_t> in(const Adjacency& edges, const SegmentEdges& edge_set,
                          const layout::PartEntry& entry);

 private:
  using Bitmap = gpu::Buffer<uint64_t>;

  template <typename Make>
  Span<const uint64_t> kept(const layout::PartEntry& entry, Make make);
  Bitmap deleted(const SegmentEdges& edge_set, layout::Side side,
                 const layout::PartEntry& entry) const;
  Bitmap test_forward(const SegmentEdges& edge_set, const layout::PartEntry& entry) const;
  Bitmap test_reverse(const SegmentEdges& edge_set, const layout::PartEntry& entry);

  gpu::Context on_;
  Workspace& workspace_;
  const EdgeRestriction& restriction_;
  std::map<const layout::PartEntry*, Bitmap> bitmaps_;
};

}  // namespace zipgraph::query
