#include "engine/writing/snapshot_editor.h"

#include "engine/edge_run.h"

namespace zipgraph {
namespace {

using layout::kForward;
using layout::kReverse;

// These estimate what the LogStore's tries and the bitmaps spend on an entry, beyond its own bytes.
constexpr uint64_t kNodeOverheadBytes = 350;
constexpr uint64_t kEdgeOverheadBytes = 750;
constexpr uint64_t kDeletionBytes = 32;

}  // namespace

SnapshotEditor::Lookup SnapshotEditor::look_up(std::string_view id) const {
  if (const std::optional<NodePlace> place = snapshot_.locate(id)) return {place->number, place};
  // A node that is created again keeps its number while any segment holds its id.
  return {snapshot_.stored_number(id), std::nullopt};
}

NodeNumber SnapshotEditor::write_node(std::string_view id, const Lookup& known,
                                      std::string_view record) {
  const NodeNumber number = known.number != kNone ? known.number : snapshot_.number_limit_++;
  if (known.place && known.place->logged == nullptr) remove_node(*known.place);
  snapshot_.log_store_.put({std::string(id), number, std::string(record)});
  snapshot_.unflushed_bytes_ += kNodeOverheadBytes;
  return number;
}

void SnapshotEditor::remove_node(const NodePlace& place) {
  snapshot_.unflushed_bytes_ += kDeletionBytes;
  if (place.logged != nullptr) return snapshot_.log_store_.erase(*place.logged);
  SegmentState& state = snapshot_.segments_[place.segment - snapshot_.segments_.data()];
  state.dead.nodes.insert(place.row);
  state.unflushed.nodes.insert(place.row);
}

void SnapshotEditor::put_node(std::string_view id, std::string_view record) {
  write_node(id, look_up(id), record);
}

void SnapshotEditor::add_edge(std::string_view source, std::string_view type,
                              std::string_view target, int64_t time, std::string_view record) {
  const Lookup from = look_up(source);
  const Lookup to = look_up(target);
  const NodeNumber first = from.place ? from.number : write_node(source, from, "");
  NodeNumber second = first;
  if (source != target) second = to.place ? to.number : write_node(target, to, "");
  snapshot_.log_store_.add({{first, second},
                            {std::string(source), std::string(target)},
                            std::string(type),
                            time,
                            std::string(record)});
  snapshot_.unflushed_bytes_ += kEdgeOverheadBytes;
}

void SnapshotEditor::collect_edges(size_t segment, const layout::EdgeRecord& record,
                                   EdgesToRemove& to_remove) const {
  const SegmentState& state = snapshot_.segments_[segment];
  const layout::EdgeFile file = state->edges();
  for (uint64_t position = record.positions.begin; position < record.positions.end; ++position) {
    const uint64_t own = record.first_edge + position;
    if (state.dead.edges[record.side].contains(own)) continue;
    to_remove.stored.push_back(
        {segment,
         {file.forward_edge(record, position),
          record.side == kReverse ? own : file.reverse_edge(record, position)}});
  }
}

void SnapshotEditor::delete_node(std::string_view id) {
  const std::optional<NodePlace> place = snapshot_.locate(id);
  if (!place) return;
  EdgesToRemove to_remove;
  for (const layout::Side side : {kForward, kReverse}) {
    for (size_t segment = 0; segment < snapshot_.segments_.size(); ++segment) {
      const SegmentState& state = snapshot_.segments_[segment];
      const uint64_t row = state->numbers().row_of(place->number);
      for (uint64_t type = 0; row != kNone && type < state->edges().types().size; ++type) {
        collect_edges(segment, state->edges().record(type, side, row), to_remove);
      }
    }
    snapshot_.log_store_.edges(side, place->number).for_each([&](const LoggedEdge& edge) {
      if (side == kForward || edge.ends[kForward] != place->number)
        to_remove.logged.push_back(&edge);
    });
  }
  remove_edges(to_remove);
  remove_node(*place);
}

void SnapshotEditor::delete_edges(std::string_view source, std::string_view type,
                                  std::string_view target, int64_t min_time, int64_t max_time) {
  const std::optional<NodePlace> from = snapshot_.locate(source);
  const std::optional<NodePlace> to = snapshot_.locate(target);
  if (!from || !to) return;
  EdgeRuns runs;
  find_edge_runs(snapshot_, from->number, kForward, to->number,
                 {.types = {std::string(type)}, .min_time = min_time, .max_time = max_time}, runs);
  EdgesToRemove to_remove;
  for (const auto& run : runs) {
    for (uint64_t i = 0; i < run->size(); ++i) {
      const EdgePlace place = run->place(i);
      if (place.logged != nullptr) {
        to_remove.logged.push_back(place.logged);
        continue;
      }
      const layout::EdgeFile file = (*place.segment)->edges();
      const layout::EdgeRecord record = file.record_holding(place.edge);
      to_remove.stored.push_back(
          {static_cast<size_t>(place.segment - snapshot_.segments_.data()),
           {place.edge, file.reverse_edge(record, place.edge - record.first_edge)}});
    }
  }
  remove_edges(to_remove);
}

void SnapshotEditor::remove_edges(const EdgesToRemove& to_remove) {
  for (const StoredEdge& edge : to_remove.stored) {
    SegmentState& state = snapshot_.segments_[edge.segment];
    for (const layout::Side side : {kForward, kReverse}) {
      state.dead.edges[side].insert(edge.numbers[side]);
      state.unflushed.edges[side].insert(edge.numbers[side]);
    }
  }
  for (const LoggedEdge* edge : to_remove.logged) snapshot_.log_store_.erase(*edge);
  snapshot_.unflushed_bytes_ +=
      (to_remove.stored.size() + to_remove.logged.size()) * kDeletionBytes;
}

void SnapshotEditor::end_batch(uint64_t effect_bytes) {
  ++snapshot_.sequence_;
  snapshot_.unflushed_bytes_ += effect_bytes;
}

}  // namespace zipgraph
