#include "query/path/visited.h"

#include <algorithm>

#include "gpu/runtime/staging.h"

namespace zipgraph::query {
namespace {

// Hashing a node costs about as much as passing over this many words of a bitmap.
constexpr uint64_t kWordsPerNode = 16;
constexpr uint64_t kAlwaysSparseNodes = 16;

layout::Side opposite(layout::Side side) { return static_cast<layout::Side>(1 - side); }

}  // namespace

void Visited::make_room(uint64_t more) {
  const uint64_t words = workspace_->bitmap_words();
  const uint64_t few = words / kWordsPerNode + kAlwaysSparseNodes;
  if (bitmaps_ || seen_.size() + candidates_.size() + more <= few) return;
  bitmaps_.emplace(Bitmaps{
      zeroed_buffer(on_, words), zeroed_buffer(on_, words), {on_, few}, zeroed_buffer(on_, 1)});
  const NodeList seen(seen_.begin(), seen_.end(), workspace_);
  mark(seen, {bitmaps_->visited.span()});
  mark(seen, {bitmaps_->settled.span()});
  mark(candidates_, bitmaps_->marker());
  seen_.clear();
  candidates_.clear();
}

void Visited::mark(NodeSpan nodes, const gpu::VisitMarker& marker) const {
  gpu::Staging staging(on_);
  gpu::launch(on_, nodes.size(), gpu::MarkKernel{staging.input(nodes), marker});
}

void Visited::add(NodeSpan nodes) {
  make_room(nodes.size());
  if (bitmaps_) return mark(nodes, bitmaps_->marker());
  candidates_.insert(candidates_.end(), nodes.begin(), nodes.end());
}

void Visited::add_neighbors(const Adjacency& edges, NodeSpan frontier) {
  const auto pull_if_cheaper = [&](const SegmentEdges& edge_set) {
    const bool pulls = should_pull(edges, edge_set, frontier);
    if (pulls) pull(edge_set, frontier);
    return pulls;
  };
  edges.find_chunks(
      frontier, [&](const PartChunks& batch) { push(edges, batch); }, pull_if_cheaper);
  NodeList logged(workspace_);
  edges.gather_logged(frontier, [&](const Hops& hops) { logged.push_back(hops.neighbors[0]); });
  add(logged);
}

void Visited::push(const Adjacency& edges, const PartChunks& batch) {
  make_room(batch.edges());
  if (!bitmaps_) {
    NodeList neighbors(workspace_);
    edges.decode(batch, neighbors);
    return add(neighbors);
  }
  gpu::Staging staging(on_);
  const gpu::NeighborView part = staging.view(batch.edge_set.view(batch.entry));
  const Span<const gpu::EdgeChunk> chunks = staging.input(batch.chunks);
  const uint64_t bitmap_words = workspace_->bitmap_words();
  const uint64_t workers = workers_on(on_);
  if (on_.device.is_host() && !bitmaps_->worker_bitmaps &&
      batch.edges() >= workers * bitmap_words) {
    bitmaps_->worker_bitmaps = zeroed_buffer(on_, workers * bitmap_words);
  }
  // Once a step must pass over the bitmaps anyway, even a small batch is worth scattering.
  if (!bitmaps_->worker_bitmaps || (!has_unlisted_ && batch.edges() < bitmap_words)) {
    return gpu::launch(on_, chunks.size, gpu::PushKernel{part, chunks, bitmaps_->marker()});
  }
  has_unlisted_ = true;
  const gpu::Buffer<uint64_t> next_chunk = zeroed_buffer(on_, 1);
  gpu::launch(on_, std::min(workers, divide_up(chunks.size, gpu::PushKernel::kGrain)),
              gpu::ScatterKernel{part, chunks, next_chunk.span().data,
                                 bitmaps_->worker_bitmaps->span(), bitmap_words});
}

// Costs are in edges decoded. Hubs come early in a search, so degrees are sampled, not assumed.
bool Visited::should_pull(const Adjacency& edges, const SegmentEdges& edge_set,
                          NodeSpan frontier) const {
  constexpr double kLookUp = 6;
  constexpr double kProbe = 2;
  constexpr uint64_t kSampledNodes = 512;
  const layout::Segment& segment = *edge_set.segment->segment;
  if (frontier.size() <= workspace_->bitmap_words() / kWordsPerNode + kAlwaysSparseNodes ||
      !segment.numbers().is_identity() || !edges.takes_all(edge_set)) {
    return false;
  }
  const uint64_t stride = divide_up(frontier.size(), kSampledNodes);
  double leaving = 1;
  for (uint64_t i = 0; i < frontier.size(); i += stride) {
    leaving +=
        stride * segment.edges().record(edge_set.type, edge_set.side, frontier[i]).positions.size();
  }
  const double unvisited = 1 - static_cast<double>(size_) / workspace_->snapshot.number_limit();
  const double all_edges = segment.edges().types()[edge_set.type].edges.size();
  const Span<const layout::PartEntry> parts = edge_set.parts(opposite(edge_set.side));
  const double pulling_nodes = unvisited * (parts[parts.size - 1].nodes.end - parts[0].nodes.begin);
  const double probes = std::min(unvisited * all_edges, pulling_nodes * all_edges / leaving);
  return pulling_nodes * kLookUp + probes * kProbe < frontier.size() * kLookUp + leaving;
}

void Visited::pull(const SegmentEdges& edge_set, NodeSpan frontier) {
  make_room(workspace_->snapshot.number_limit() + kAlwaysSparseNodes + 1);
  has_unlisted_ = true;
  const gpu::Buffer<uint64_t> frontier_bits = workspace_->bitmap_of(on_, frontier);
  for (const layout::PartEntry& entry : edge_set.parts(opposite(edge_set.side))) {
    const Vector<uint64_t> dead =
        edge_set.dead_positions(*workspace_, opposite(edge_set.side), entry);
    gpu::Staging staging(on_);
    const gpu::NeighborView part = staging.view(edge_set.view(entry));
    const Range nodes = part.nodes.extent;
    gpu::launch(
        on_, divide_up(nodes.end, 64) - nodes.begin / 64,
        gpu::PullKernel{part, staging.input(dead), frontier_bits.span(), bitmaps_->visited.span()});
    workspace_->tick(nodes.size());
  }
}

NodeList Visited::take_fresh() {
  NodeList fresh = bitmaps_ ? settle_bitmaps() : settle_candidates();
  size_ += fresh.size();
  return fresh;
}

void Visited::collect(NodeList& nodes, Vector<uint64_t>& bitmap) const {
  if (!bitmaps_) {
    nodes.insert(nodes.end(), seen_.begin(), seen_.end());
    return;
  }
  Vector<uint64_t> own(workspace_->bitmap_words(), workspace_);
  bitmaps_->settled.download(own);
  for (size_t i = 0; i < bitmap.size(); ++i) own[i] |= bitmap[i];
  bitmap = std::move(own);
}

NodeList Visited::settle_candidates() {
  NodeList fresh(workspace_);
  for (const NodeNumber node : candidates_) {
    if (seen_.insert(node).second) fresh.push_back(node);
  }
  candidates_.clear();
  std::sort(fresh.begin(), fresh.end());
  return fresh;
}

// A long, thin search must not pass over the bitmaps at each step.
NodeList Visited::settle_bitmaps() {
  uint64_t listed = 0;
  bitmaps_->listed.download({&listed, 1});
  gpu::launch(on_, 1, gpu::ZeroKernel{bitmaps_->listed.span()});
  if (!std::exchange(has_unlisted_, false) && listed <= bitmaps_->newest.size()) {
    NodeList fresh(listed, workspace_);
    bitmaps_->newest.download(fresh);
    mark(fresh, {bitmaps_->settled.span()});
    std::sort(fresh.begin(), fresh.end());
    return fresh;
  }
  Vector<uint64_t> fresh(workspace_->bitmap_words(), workspace_);
  gpu::Staging staging(on_);
  gpu::launch(on_, fresh.size(),
              gpu::SettleKernel{
                  bitmaps_->visited.span(),
                  bitmaps_->worker_bitmaps ? bitmaps_->worker_bitmaps->span() : Span<uint64_t>(),
                  bitmaps_->settled.span(), staging.output(fresh)});
  staging.finish();
  return workspace_->nodes_in(fresh);
}

}  // namespace zipgraph::query
