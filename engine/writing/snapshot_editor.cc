#include "engine/writing/snapshot_editor.h"

#include <set>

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

void SnapshotEditor::count_generated(std::string_view id) {
  const std::optional<uint64_t> number = generated_number(id);
  if (!number || *number >= kCountedGeneratedLimit) return;
  snapshot_.next_generated_ = std::max(snapshot_.next_generated_, *number + 1);
}

NodeNumber SnapshotEditor::write_node(std::string_view id, const Lookup& known,
                                      std::string_view record) {
  const NodeNumber number = known.number != kNone ? known.number : snapshot_.number_limit_++;
  if (known.place && known.place->logged == nullptr) remove_node(*known.place);
  snapshot_.log_store_.put({std::string(id), number, std::string(record)});
  snapshot_.unflushed_bytes_ += kNodeOverheadBytes;
  count_generated(id);
  return number;
}

std::pair<NodeNumber, NodeNumber> SnapshotEditor::write_ends(const Ends& ends, const Lookup& source,
                                                             const Lookup& target) {
  const NodeNumber first = source.place ? source.number : write_node(ends.source, source, "");
  if (ends.source == ends.target) return {first, first};
  return {first, target.place ? target.number : write_node(ends.target, target, "")};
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

void SnapshotEditor::put_edge(const Ends& ends, std::optional<uint64_t> ordinal, int64_t time,
                              std::string_view record) {
  const Lookup from = look_up(ends.source);
  const Lookup to = look_up(ends.target);
  const bool may_have_parallel = from.place && to.place;
  uint64_t next =
      may_have_parallel ? snapshot_.log_store_.next_ordinal(from.number, ends.type, to.number) : 0;
  std::vector<ParallelEdge> parallel;
  if (may_have_parallel && (next == 0 || ordinal.value_or(next) < next)) {
    parallel = find_parallel_edges(snapshot_, from.number, ends.type, to.number);
    next = parallel.empty() ? 0 : parallel.back().ordinal + 1;
  }
  const uint64_t own = ordinal.value_or(next);
  EdgeChange change;
  change.added.push_back({.time = time, .record = std::string(record), .ordinal = own});
  plan_removal(parallel, [&](const ParallelEdge& edge) { return edge.ordinal == own; }, change);

  const auto [source, target] = write_ends(ends, from, to);
  make_change(ends, source, target, std::move(change));
  next = std::max(next, own + 1);
  if (next > 1) snapshot_.log_store_.set_next_ordinal(source, ends.type, target, next);
}

void SnapshotEditor::add_unnumbered_edge(const Ends& ends, int64_t time, std::string_view record) {
  const auto [source, target] = write_ends(ends, look_up(ends.source), look_up(ends.target));
  make_change(ends, source, target, {.added = {{.time = time, .record = std::string(record)}}});
  snapshot_.log_store_.set_next_ordinal(source, ends.type, target, 0);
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
  count_generated(id);
}

void SnapshotEditor::delete_edges(const Ends& ends, const EdgeChoice& is_chosen) {
  const std::optional<NodePlace> from = snapshot_.locate(ends.source);
  const std::optional<NodePlace> to = snapshot_.locate(ends.target);
  if (!from || !to) return;
  EdgeChange change;
  plan_removal(find_parallel_edges(snapshot_, from->number, ends.type, to->number), is_chosen,
               change);
  make_change(ends, from->number, to->number, std::move(change));
  snapshot_.log_store_.set_next_ordinal(from->number, ends.type, to->number, 0);
}

void SnapshotEditor::delete_unnumbered_edges(const Ends& ends, const EdgeChoice& is_chosen) {
  EdgesToRemove to_remove;
  for (const ParallelEdge& edge :
       find_parallel_edges(snapshot_, ends.source, ends.type, ends.target)) {
    if (is_chosen(edge)) collect_edge(edge.place, to_remove);
  }
  remove_edges(to_remove);
}

// Besides removing the chosen edges, this keeps the invariants of engine/parallel_edges.h by
// writing some others again, with their ordinals: the unnumbered ones whose rank would change, and
// those in segments that would come before an edge of the same time with a lower ordinal.
void SnapshotEditor::plan_removal(std::span<const ParallelEdge> parallel,
                                  const EdgeChoice& is_chosen, EdgeChange& change) const {
  const LoggedEdge* written = change.added.empty() ? nullptr : change.added.data();
  bool has_gap = false;
  std::set<int64_t> times_logged;
  std::vector<ParallelEdge> moved;
  for (const ParallelEdge& edge : parallel) {
    if (is_chosen(edge)) {
      has_gap = has_gap || !edge.is_numbered;
    } else {
      const bool follows_written =
          written != nullptr && written->time == edge.time && written->ordinal < edge.ordinal;
      const bool loses_rank = has_gap && !edge.is_numbered;
      const bool loses_order =
          edge.place.logged == nullptr && (follows_written || times_logged.contains(edge.time));
      if (!loses_rank && !loses_order) continue;
      times_logged.insert(edge.time);
      moved.push_back(edge);
    }
    collect_edge(edge.place, change.removed);
  }
  if (moved.empty()) return;

  const size_t first = change.added.size();
  Budget unlimited;
  const KeyChoice all_keys;
  FieldReader reader({gpu::cpu_device(), unlimited}, all_keys, [&](size_t i, const Field& field) {
    if (field.name != kOrdinalKey) put_field(change.added[first + i].record, field);
  });
  reader.count_no_load();
  for (size_t i = 0; i < moved.size(); ++i) {
    change.added.push_back({.time = moved[i].time, .ordinal = moved[i].ordinal});
    reader.read(moved[i].place, i);
  }
  reader.finish();
}

void SnapshotEditor::make_change(const Ends& ends, NodeNumber source, NodeNumber target,
                                 EdgeChange change) {
  remove_edges(change.removed);
  for (LoggedEdge& edge : change.added) {
    if (edge.ordinal != 0)
      put_property(edge.record, kOrdinalKey, static_cast<int64_t>(edge.ordinal));
    snapshot_.log_store_.add({{source, target},
                              {std::string(ends.source), std::string(ends.target)},
                              std::string(ends.type),
                              edge.time,
                              std::move(edge.record),
                              edge.ordinal});
    snapshot_.unflushed_bytes_ += kEdgeOverheadBytes;
  }
}

void SnapshotEditor::collect_edge(const EdgePlace& place, EdgesToRemove& to_remove) const {
  if (place.logged != nullptr) return to_remove.logged.push_back(place.logged);
  const layout::EdgeFile file = (*place.segment)->edges();
  const layout::EdgeRecord record = file.record_holding(place.edge);
  to_remove.stored.push_back(
      {static_cast<size_t>(place.segment - snapshot_.segments_.data()),
       {place.edge, file.reverse_edge(record, place.edge - record.first_edge)}});
}

void SnapshotEditor::remove_edges(const EdgesToRemove& to_remove) {
  for (const StoredEdge& edge : to_remove.stored) {
    SegmentState& state = snapshot_.segments_[edge.segment];
    for (const layout::Side side : {kForward, kReverse}) {
      state.dead.edges[side].insert(edge.numbers[side]);
      state.unflushed.edges[side].insert(edge.numbers[side]);
    }
  }
  for (const LoggedEdge* edge : to_remove.logged) {
    snapshot_.log_store_.set_next_ordinal(edge->ends[kForward], edge->type, edge->ends[kReverse],
                                          0);
    snapshot_.log_store_.erase(*edge);
  }
  snapshot_.unflushed_bytes_ +=
      (to_remove.stored.size() + to_remove.logged.size()) * kDeletionBytes;
}

void SnapshotEditor::set_constraints(std::vector<Constraint> constraints) {
  snapshot_.constraints_ = std::make_shared<const std::vector<Constraint>>(std::move(constraints));
}

void SnapshotEditor::end_batch(uint64_t effect_bytes) {
  ++snapshot_.sequence_;
  snapshot_.unflushed_bytes_ += effect_bytes;
}

}  // namespace zipgraph
