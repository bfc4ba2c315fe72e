#include "query/path/blocked_edges.h"

#include "gpu/graph/edge_masks.h"
#include "gpu/runtime/staging.h"
#include "query/filtering/table_scan.h"

namespace zipgraph::query {

template <typename Make>
Span<const uint64_t> BlockedEdges::kept(const layout::PartEntry& entry, Make make) {
  auto found = bitmaps_.find(&entry);
  if (found == bitmaps_.end()) found = bitmaps_.emplace(&entry, make()).first;
  return found->second.span();
}

Span<const uint64_t> BlockedEdges::in(const Adjacency& edges, const SegmentEdges& edge_set,
                                      const layout::PartEntry& entry) {
  return kept(entry, [&] {
    if (edges.takes_all(edge_set)) return deleted(edge_set, edge_set.side, entry);
    return edge_set.side == layout::kForward ? test_forward(edge_set, entry)
                                             : test_reverse(edge_set, entry);
  });
}

BlockedEdges::Bitmap BlockedEdges::deleted(const SegmentEdges& edge_set, layout::Side side,
                                           const layout::PartEntry& entry) const {
  const Vector<uint64_t> words = edge_set.dead_positions(workspace_, side, entry);
  Bitmap bitmap(on_, words.size());
  bitmap.upload(words);
  return bitmap;
}

BlockedEdges::Bitmap BlockedEdges::test_forward(const SegmentEdges& edge_set,
                                                const layout::PartEntry& entry) const {
  const uint64_t words = divide_up(entry.edges.size(), 64);
  const bool has_filter = !restriction_.where.is_always_true();
  const Bitmap passing = zeroed_buffer(on_, has_filter ? words : 0);
  if (has_filter) {
    TableScan scan(on_, Table::of_edges(*edge_set.segment), restriction_.where, {entry.edges});
    while (!scan.done()) gpu::mark(on_, scan.next().minus(entry.edges.begin), passing.span());
  }
  const Bitmap dead = deleted(edge_set, layout::kForward, entry);
  Bitmap blocked(on_, words);
  gpu::Staging staging(on_);
  gpu::launch(on_, words,
              gpu::BlockEdgesKernel{staging.view((*edge_set.segment)->edges().part(entry).ages),
                                    layout::age_of(restriction_.max_time),
                                    layout::age_of(restriction_.min_time), dead.span(),
                                    passing.span(), blocked.span()});
  return blocked;
}

BlockedEdges::Bitmap BlockedEdges::test_reverse(const SegmentEdges& edge_set,
                                                const layout::PartEntry& entry) {
  gpu::Staging staging(on_);
  std::vector<gpu::BlockedPart> forward;
  for (const layout::PartEntry& other : edge_set.parts(layout::kForward)) {
    const Span<const uint64_t> blocked = kept(other, [&] { return test_forward(edge_set, other); });
    forward.push_back({staging.view(edge_set.view(other)), other.nodes.end, blocked});
  }
  Bitmap blocked = zeroed_buffer(on_, divide_up(entry.edges.size(), 64));
  gpu::launch(
      on_, entry.edges.size(),
      gpu::MirrorBlockedKernel{staging.view(edge_set.view(entry)),
                               staging.view((*edge_set.segment)->edges().part(entry).places),
                               staging.input(forward), blocked.span()});
  return blocked;
}

}  // namespace zipgraph::query
