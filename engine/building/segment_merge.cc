#include "engine/building/segment_merge.h"

#include "engine/building/segment_builder.h"
#include "engine/graph_scan.h"

namespace zipgraph {
namespace {

// Copies live nodes and edges into a StagedGraph, and records each node's number.
class Merge {
 public:
  Merge(const gpu::Context& context, StagedGraph& graph)
      : context_(context), graph_(graph), numbers_(graph.space), node_of_row_(graph.space) {}

  void add_nodes(std::span<const NodePlace> places) {
    const std::vector<std::string> records =
        read_records(places, [](const NodePlace& place) { return place; });
    for (size_t i = 0; i < places.size(); ++i) {
      const NodePlace& place = places[i];
      graph_.set_record(place.logged != nullptr ? stage(place.logged->id, place.number)
                                                : stage(*place.segment, place.row),
                        records[i]);
    }
  }

  void add_edges(std::span<const ScannedEdge> edges) {
    const std::vector<std::string> records =
        read_records(edges, [](const ScannedEdge& edge) { return edge.place; });
    uint32_t type = 0;
    for (size_t i = 0; i < edges.size(); ++i) {
      const ScannedEdge& edge = edges[i];
      if (i == 0 || edge.type != edges[i - 1].type) type = graph_.add_type(edge.type);
      const auto end_at = [&](layout::Side side) {
        const LoggedEdge* logged = edge.place.logged;
        return logged != nullptr ? stage(logged->ids[side], logged->ends[side])
                                 : stage(*edge.place.segment, edge.rows[side]);
      };
      const uint32_t source = end_at(layout::kForward);
      graph_.add_edge(source, type, end_at(layout::kReverse), edge.time, records[i]);
    }
  }

  std::span<const NodeNumber> numbers() const { return numbers_.span(); }

 private:
  template <typename Item, typename PlaceOf>
  std::vector<std::string> read_records(std::span<const Item> items, PlaceOf place_of) {
    context_.budget.check();
    std::vector<std::string> records(items.size());
    const KeyChoice all_keys;
    FieldReader reader(context_, all_keys,
                       [&](size_t i, const Field& field) { put_field(records[i], field); });
    reader.count_no_load();
    for (size_t i = 0; i < items.size(); ++i) reader.read(place_of(items[i]), i);
    reader.finish();
    return records;
  }

  uint32_t stage(std::string_view id, NodeNumber number) {
    const uint32_t node = graph_.add_id(id);
    if (node == numbers_.size()) numbers_.push_back(number);
    return node;
  }

  uint32_t stage(const SegmentState& state, uint64_t row) {
    if (&state != mapped_segment_) {
      node_of_row_.release();
      node_of_row_.grow_to(state->nodes().size());
      mapped_segment_ = &state;
    }
    if (node_of_row_[row] == 0) {
      node_of_row_[row] = 1 + stage(state->nodes().id_of(row), state->numbers().number_of(row));
    }
    return node_of_row_[row] - 1;
  }

  gpu::Context context_;
  StagedGraph& graph_;
  ScratchVector<NodeNumber> numbers_;
  const SegmentState* mapped_segment_ = nullptr;
  // For each row of mapped_segment_, its staged index plus one, or 0 if it is not staged yet.
  ScratchVector<uint32_t> node_of_row_;
};

// Returns what the LogStore and the segments being merged delete in each of those that are kept.
std::vector<Deletions> inherited_tombstones(const Snapshot& snapshot, size_t kept) {
  std::vector<Deletions> tombstones;
  for (const SegmentState& state : snapshot.segments().first(kept)) {
    tombstones.push_back(state.unflushed);
  }
  for (const SegmentState& state : snapshot.segments().subspan(kept)) {
    add_tombstones(*state.segment, tombstones);
  }
  return tombstones;
}

}  // namespace

void add_tombstones(const layout::Segment& segment, std::span<Deletions> by_segment) {
  const auto add = [](const layout::IntSequence& numbers, DeletionBitmap& bitmap) {
    numbers.for_each({0, numbers.size}, [&](uint64_t number) { bitmap.insert(number); });
  };
  for (const uint64_t section : segment.catalog().tombstones) {
    const auto& tombstones = segment.file().get<layout::Tombstones>(section);
    if (tombstones.segment >= by_segment.size()) continue;
    Deletions& dead = by_segment[tombstones.segment];
    add(tombstones.nodes, dead.nodes);
    for (const layout::Side side : {layout::kForward, layout::kReverse}) {
      add(tombstones.edges[side], dead.edges[side]);
    }
  }
}

void merge_segments(const Snapshot& snapshot, size_t kept, WritableFile& file,
                    const std::string& scratch_directory, const EngineOptions& options,
                    Budget& budget) {
  snapshot.check_files();
  ScratchSpace space(scratch_directory, scratch_bytes(options));
  StagedGraph graph(space);
  Merge merge({*options.device, budget}, graph);
  scan_node_places(snapshot, kept, [&](auto places) { merge.add_nodes(places); });
  scan_edge_places(snapshot, kept, [&](auto edges) { merge.add_edges(edges); });
  const SegmentLinks links{merge.numbers(), inherited_tombstones(snapshot, kept)};
  build_segment(graph, kept == 0 ? nullptr : &links, file, options, budget);
  // If an input was cut meanwhile, the result holds zeros under a valid checksum.
  snapshot.check_files();
}

EngineOptions with_stored_profile(const Snapshot& snapshot, EngineOptions options) {
  if (!snapshot.segments().empty()) {
    options.profile = static_cast<layout::Profile>(snapshot.segments()[0]->catalog().profile);
  }
  return options;
}

// A segment is merged with all newer ones once they outweigh it, so a byte is rewritten a
// logarithmic number of times. The oldest segment is merged sooner, since only merging it frees
// dead space.
size_t segments_to_keep(const Snapshot& snapshot) {
  constexpr size_t kFewestMerged = 4;
  const std::span<const SegmentState> segments = snapshot.segments();
  size_t kept = segments.size();
  if (kept < 2) return kept;
  uint64_t newer_bytes = 0;
  for (size_t i = segments.size() - 1; i > 0; --i) {
    const uint64_t bytes = segments[i]->file().bytes().size();
    if (segments.size() - i >= kFewestMerged && bytes <= newer_bytes) kept = i;
    newer_bytes += bytes;
  }
  const SegmentState& oldest = segments[0];
  const uint64_t dead = oldest.dead.nodes.size() + oldest.dead.edges[layout::kForward].size();
  const bool is_stale = dead * 3 > oldest->nodes().size() + oldest->edges().size();
  return is_stale || newer_bytes * 2 >= oldest->file().bytes().size() ? 0 : kept;
}

}  // namespace zipgraph
