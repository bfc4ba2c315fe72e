#include "query/path/adjacency.h"

#include <algorithm>

#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"
#include "query/path/record_index.h"
#include "query/selection.h"

namespace zipgraph::query {
namespace {

using layout::EdgeRecord;
using layout::PartEntry;

constexpr uint64_t kBatchNodes = uint64_t{1} << 16;
constexpr uint64_t kBatchEdges = uint64_t{1} << 19;

// Returns the positions in `frontier` of the nodes that may have a record in a part.
Range relevant_nodes(const SegmentEdges& edge_set, const PartEntry& entry, NodeSpan frontier) {
  if (!(*edge_set.segment)->numbers().is_identity()) return {0, frontier.size()};
  const auto rank = [&](NodeNumber node) -> uint64_t {
    return std::lower_bound(frontier.begin(), frontier.end(), node) - frontier.begin();
  };
  return {rank(entry.nodes.begin), rank(entry.nodes.end)};
}

}  // namespace

gpu::NeighborView SegmentEdges::view(const PartEntry& entry) const {
  const layout::EdgePart& part = (*segment)->edges().part(entry);
  return {part.nodes, part.starts, part.neighbors, (*segment)->numbers()};
}

Vector<uint64_t> SegmentEdges::dead_positions(Workspace& workspace, layout::Side of,
                                              const PartEntry& entry) const {
  Vector<uint64_t> dead(&workspace);
  segment->dead.edges[of].for_each(entry.edges, [&](uint64_t edge) {
    dead.resize(divide_up(entry.edges.size(), 64));
    dead[(edge - entry.edges.begin) / 64] |= uint64_t{1} << (edge - entry.edges.begin) % 64;
  });
  return dead;
}

EdgePlace EdgeHandle::place(NodeNumber origin) const {
  if (number == kNone) return {.logged = static_cast<const LoggedEdge*>(owner)};
  const SegmentEdges& edge_set = *static_cast<const SegmentEdges*>(owner);
  if (edge_set.side == layout::kForward) return {edge_set.segment, number};
  const layout::Segment& segment = *edge_set.segment->segment;
  const EdgeRecord record =
      segment.edges().record(edge_set.type, edge_set.side, segment.numbers().row_of(origin));
  return {edge_set.segment, segment.edges().forward_edge(record, number - record.first_edge)};
}

std::string_view EdgeHandle::type() const {
  if (number == kNone) return static_cast<const LoggedEdge*>(owner)->type;
  const SegmentEdges& edge_set = *static_cast<const SegmentEdges*>(owner);
  return (*edge_set.segment)->edges().type_names()[edge_set.type];
}

// Turns one part's records into batches of EdgeChunks that hold only edges to be followed.
class Adjacency::ChunkBuilder {
 public:
  ChunkBuilder(const Adjacency& adjacency, const SegmentEdges& edge_set, const PartEntry& entry,
               NodeSpan frontier, const std::function<void(const PartChunks&)>& visit)
      : workspace_(*adjacency.workspace_),
        restriction_(*adjacency.restriction_),
        edge_set_(edge_set),
        entry_(entry),
        frontier_(frontier),
        visit_(visit),
        dead_(edge_set.segment->dead.edges[edge_set.side]),
        is_whole_(adjacency.takes_all(edge_set) && dead_.count(entry.edges) == 0),
        chunks_(&workspace_) {}

  void add_records(uint64_t first_origin, std::span<const Range> records) {
    chunks_.reserve(records.size());
    for (uint64_t i = 0; i < records.size(); ++i) {
      if (!records[i].empty()) add(first_origin + i, records[i]);
    }
    flush();
  }

  void add_hits(std::span<const RecordIndex::Hit> hits) {
    for (const RecordIndex::Hit& hit : hits) add(hit.origin, hit.positions);
    flush();
  }

 private:
  void add(uint64_t origin, Range positions) {
    is_whole_ ? cut(origin, positions) : add_live(origin, positions);
  }

  void add_live(uint64_t origin, Range positions) {
    if (restriction_.min_time != INT64_MIN || restriction_.max_time != INT64_MAX) {
      const layout::EdgeFile edges = (*edge_set_.segment)->edges();
      const EdgeRecord record{&edges.part(entry_), positions,      entry_.edges.begin,
                              /*node=*/0,          edge_set_.type, edge_set_.side};
      positions = edges.time_window(record, restriction_.min_time, restriction_.max_time);
    }
    const Range numbers = {entry_.edges.begin + positions.begin,
                           entry_.edges.begin + positions.end};
    if (dead_.count(numbers) != 0) {
      dead_.for_each(numbers, [&](uint64_t number) {
        cut(origin, {positions.begin, number - entry_.edges.begin});
        positions.begin = number - entry_.edges.begin + 1;
      });
    }
    cut(origin, positions);
    workspace_.tick();
  }

  void cut(uint64_t origin, Range positions) {
    while (!positions.empty()) {
      const uint64_t size = std::min(positions.size(), gpu::EdgeChunk::kMaxEdges);
      append(origin, positions.begin, size);
      positions.begin += size;
      if (edges_ >= kBatchEdges) flush();
    }
  }

  void append(uint64_t origin, uint64_t position, uint32_t size) {
    chunks_.push_back({position, origin, size, edges_});
    edges_ += size;
  }

  void flush() {
    workspace_.tick(edges_);
    if (!restriction_.where.is_always_true() && !chunks_.empty()) apply_filter();
    if (!chunks_.empty()) visit_({edge_set_, entry_, chunks_});
    chunks_.clear();
    edges_ = 0;
  }

  void apply_filter() {
    const Vector<gpu::EdgeChunk> unfiltered =
        std::exchange(chunks_, Vector<gpu::EdgeChunk>(&workspace_));
    Vector<uint64_t> edges(&workspace_);  // Their forward numbers.
    for (const gpu::EdgeChunk& chunk : unfiltered) {
      for (uint64_t at = chunk.position; at < chunk.position + chunk.size; ++at) {
        const EdgeHandle handle{&edge_set_, entry_.edges.begin + at};
        edges.push_back(handle.place(frontier_[chunk.origin]).edge);
      }
      workspace_.tick(chunk.size);
    }
    std::vector<uint64_t> passing(edges.begin(), edges.end());
    if (!std::ranges::is_sorted(passing)) std::ranges::sort(passing);
    passing = filter_edges(workspace_.context, *edge_set_.segment, restriction_.where,
                           std::move(passing));
    edges_ = 0;
    for (const gpu::EdgeChunk& chunk : unfiltered) {
      for (uint32_t i = 0; i < chunk.size; ++i) {
        if (std::ranges::binary_search(passing, edges[chunk.edges_before + i])) {
          append(chunk.origin, chunk.position + i, 1);
        }
      }
    }
  }

  Workspace& workspace_;
  const EdgeRestriction& restriction_;
  const SegmentEdges& edge_set_;
  const PartEntry& entry_;
  NodeSpan frontier_;
  const std::function<void(const PartChunks&)>& visit_;
  const DeletionBitmap& dead_;
  bool is_whole_;
  Vector<gpu::EdgeChunk> chunks_;
  uint32_t edges_ = 0;
};

Adjacency::Adjacency(Workspace& workspace, Step step, const EdgeRestriction& restriction)
    : workspace_(&workspace),
      step_(std::move(step)),
      side_(step_.backward ? layout::kReverse : layout::kForward),
      restriction_(&restriction) {
  for (const SegmentState& state : workspace.snapshot.segments()) {
    const layout::EdgeFile edges = state->edges();
    const auto add = [&](uint64_t type) {
      if (type == kNone) return;
      const layout::TypeEntry& entry = edges.types()[type];
      if (entry.newest < restriction.min_time || entry.oldest > restriction.max_time) return;
      segments_.push_back({&state, type, side_});
    };
    if (step_.negated) {
      for (uint64_t type = 0; type < edges.types().size; ++type) {
        if (has_type(edges.type_names()[type])) add(type);
      }
    } else {
      for (const std::string& name : step_.types) add(edges.find_type(name));
    }
  }
  const LogStore& store = workspace.snapshot.log_store();
  for (const std::string& name : step_.types) {
    if (const LoggedType* type = store.types().find(name)) logged_edges_ += type->edges;
  }
  if (step_.negated) logged_edges_ = store.edges().size() - logged_edges_;
  choose_small_sets();
  workspace.tick(segments_.size());
}

void Adjacency::choose_small_sets() {
  constexpr uint64_t kLeastNodesPerEdge = 8;
  for (size_t i = 0; i < segments_.size(); ++i) {
    const uint64_t edges = (*segments_[i].segment)->edges().types()[segments_[i].type].edges.size();
    const bool is_small = edges * kLeastNodesPerEdge <= workspace_->snapshot.number_limit();
    (is_small ? small_sets_ : large_sets_).push_back(i);
    small_edges_ += is_small ? edges : 0;
  }
}

void Adjacency::index_if_it_pays(uint64_t frontier_size) const {
  constexpr size_t kFewestSets = 8;
  constexpr uint64_t kEdgesPerLookUp = 4;  // A look-up costs about as much as indexing this many.
  if (index_ || small_sets_.size() < kFewestSets) return;
  small_look_ups_ += frontier_size * small_sets_.size();
  const Budget& budget = workspace_->context.budget;
  const uint64_t room =
      budget.memory_bytes() - std::min(budget.memory_bytes(), budget.reserved_bytes());
  if (small_look_ups_ * kEdgesPerLookUp < small_edges_ || small_edges_ > RecordIndex::kMaxRecords ||
      small_edges_ * RecordIndex::kMostBytesPerRecord > room / 2) {
    return;
  }
  auto index = std::make_shared<RecordIndex>(*workspace_, small_edges_);
  indexed_parts_.clear();
  for (const size_t set : small_sets_) {
    for (const PartEntry& entry : segments_[set].parts(side_)) {
      index->add(segments_[set].view(entry));
      indexed_parts_.push_back({set, &entry});
    }
  }
  index_ = std::move(index);
}

bool Adjacency::has_type(std::string_view name) const {
  return std::binary_search(step_.types.begin(), step_.types.end(), name) != step_.negated;
}

bool Adjacency::takes_all(const SegmentEdges& edge_set) const {
  const layout::TypeEntry& type = (*edge_set.segment)->edges().types()[edge_set.type];
  return restriction_->where.is_always_true() && restriction_->min_time <= type.oldest &&
         type.newest <= restriction_->max_time;
}

Adjacency::Counts Adjacency::counts() const {
  Counts counts{logged_edges_, logged_edges_, logged_edges_};
  for (const SegmentEdges& edge_set : segments_) {
    const layout::EdgeFile edges = (*edge_set.segment)->edges();
    counts.edges += edges.types()[edge_set.type].edges.size();
    // This extrapolates from one part, since the first use of a part checks all of its bytes.
    const auto nodes_on = [&](layout::Side side) {
      const Span<const PartEntry> parts = edge_set.parts(side);
      const PartEntry& sample = parts[(parts.size - 1) / 2];
      return edges.part(sample).nodes.size * edges.types()[edge_set.type].edges.size() /
             sample.edges.size();
    };
    counts.origins += nodes_on(side_);
    counts.ends += nodes_on(static_cast<layout::Side>(1 - side_));
  }
  counts.origins = std::min(counts.origins, workspace_->snapshot.number_limit());
  counts.ends = std::min(counts.ends, workspace_->snapshot.number_limit());
  return counts;
}

void Adjacency::append_origins(NodeList& nodes) const {
  for (const SegmentEdges& edge_set : segments_) {
    for (const PartEntry& entry : edge_set.parts(side_)) {
      const gpu::NeighborView part = edge_set.view(entry);
      part.nodes.for_each({0, part.nodes.size},
                          [&](uint64_t row) { nodes.push_back(part.numbers.number_of(row)); });
      workspace_->tick(part.nodes.size);
    }
  }
  if (logged_edges_ == 0) return;
  workspace_->snapshot.log_store().edges(side_).for_each([&](const LoggedEdge& edge) {
    if (has_type(edge.type)) nodes.push_back(edge.ends[side_]);
  });
}

// The sets are visited in the same order with the index as without it.
void Adjacency::find_chunks(NodeSpan frontier, const std::function<void(const PartChunks&)>& visit,
                            const std::function<bool(const SegmentEdges&)>& take_over) const {
  const auto follow = [&](const SegmentEdges& edge_set) {
    if (!take_over || !take_over(edge_set)) look_up(edge_set, frontier, visit);
  };
  index_if_it_pays(frontier.size());
  if (!index_ || frontier.size() > RecordIndex::kMaxRecords) {
    std::ranges::for_each(segments_, follow);
    return;
  }
  auto large = large_sets_.begin();
  const Vector<RecordIndex::Hit> hits = index_->find(frontier);
  for (auto first = hits.begin(); first != hits.end();) {
    const auto end = std::find_if(
        first, hits.end(), [&](const RecordIndex::Hit& hit) { return hit.part != first->part; });
    const auto [set, entry] = indexed_parts_[first->part];
    for (; large != large_sets_.end() && *large < set; ++large) follow(segments_[*large]);
    ChunkBuilder(*this, segments_[set], *entry, frontier, visit).add_hits({first, end});
    first = end;
  }
  for (; large != large_sets_.end(); ++large) follow(segments_[*large]);
}

void Adjacency::look_up(const SegmentEdges& edge_set, NodeSpan frontier,
                        const std::function<void(const PartChunks&)>& visit) const {
  Vector<Range> records(workspace_);
  for (const PartEntry& entry : edge_set.parts(side_)) {
    const Range relevant = relevant_nodes(edge_set, entry, frontier);
    if (relevant.empty()) continue;
    (*edge_set.segment)
        ->edges()
        .load_of(entry)
        .add(layout::SectionLoad::kDirectorySaves,
             relevant.size() * layout::kDirectorySavesOnRecord);
    ChunkBuilder builder(*this, edge_set, entry, frontier, visit);
    const gpu::NeighborView part = edge_set.view(entry);
    for (uint64_t first = relevant.begin; first < relevant.end; first += kBatchNodes) {
      const NodeSpan nodes = frontier.subspan(first, std::min(kBatchNodes, relevant.end - first));
      records.resize(nodes.size());
      const gpu::Work work = {"edge ranges", nodes.size(), 4, nodes.size() * 24,
                              part.neighbors.words.data};
      gpu::dispatch(workspace_->context, work, [&](const gpu::Context& on) {
        gpu::Staging staging(on);
        gpu::launch(on, nodes.size(),
                    gpu::FindRecordsKernel{staging.view(part), staging.input(nodes),
                                           staging.result(records)});
        staging.finish();
      });
      workspace_->tick(nodes.size());
      builder.add_records(first, records);
    }
  }
}

void Adjacency::decode(const PartChunks& batch, NodeList& neighbors) const {
  neighbors.resize(batch.edges());
  const gpu::NeighborView part = batch.edge_set.view(batch.entry);
  const gpu::Work work = {"expand", batch.chunks.size(),
                          2 + batch.edges() / 8.0 / batch.chunks.size(),
                          batch.chunks.size_bytes() + batch.edges() * 8, part.neighbors.words.data};
  gpu::dispatch(workspace_->context, work, [&](const gpu::Context& on) {
    gpu::Staging staging(on);
    gpu::launch(on, batch.chunks.size(),
                gpu::GatherKernel{staging.view(part), staging.input(batch.chunks),
                                  staging.result(neighbors)});
    staging.finish();
  });
}

void Adjacency::gather(NodeSpan frontier, const std::function<void(const Hops&)>& visit) const {
  NodeList neighbors(workspace_);
  find_chunks(frontier, [&](const PartChunks& batch) {
    decode(batch, neighbors);
    for (const gpu::EdgeChunk& chunk : batch.chunks) {
      visit({chunk.origin,
             NodeSpan(neighbors).subspan(chunk.edges_before, chunk.size),
             {&batch.edge_set, batch.entry.edges.begin + chunk.position}});
    }
  });
  gather_logged(frontier, visit);
}

void Adjacency::gather_logged(NodeSpan frontier,
                              const std::function<void(const Hops&)>& visit) const {
  if (logged_edges_ == 0) return;
  const LogStore& store = workspace_->snapshot.log_store();
  const auto consider = [&](const LoggedEdge& edge, uint64_t origin) {
    workspace_->tick();
    if (edge.time < restriction_->min_time || edge.time > restriction_->max_time) return;
    if (origin == kNone || !has_type(edge.type)) return;
    if (restriction_->where.holds_for_logged(edge)) {
      visit({origin, {&edge.ends[1 - side_], 1}, {&edge}});
    }
  };
  // Looking a node up costs about as much as passing four edges.
  if (frontier.size() > store.edges().size() / 4) {
    store.edges(side_).for_each(
        [&](const LoggedEdge& edge) { consider(edge, position_of(frontier, edge.ends[side_])); });
  } else {
    const bool is_one_type = !step_.negated && step_.types.size() == 1;
    for (uint64_t i = 0; i < frontier.size(); ++i) {
      (is_one_type ? store.edges(side_, frontier[i], step_.types[0])
                   : store.edges(side_, frontier[i]))
          .for_each([&](const LoggedEdge& edge) { consider(edge, i); });
    }
  }
}

}  // namespace zipgraph::query
