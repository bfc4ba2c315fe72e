#include "engine/edge_run.h"

#include <algorithm>

namespace zipgraph {
namespace {

using layout::EdgeRecord;
using layout::kForward;
using layout::Side;

// A window of an EdgeRecord.
class RecordRun final : public EdgeRun {
 public:
  RecordRun(const SegmentState& state, const EdgeRecord& record, Range window)
      : EdgeRun(state->edges().type_names()[record.type], record.side),
        state_(state),
        record_(record),
        window_(window) {}

  uint64_t size() const override { return window_.size(); }
  uint64_t count_live(Range indexes) const override {
    const uint64_t first = record_.first_edge + window_.begin;
    return indexes.size() -
           state_.dead.edges[side].count({first + indexes.begin, first + indexes.end});
  }
  int64_t time(uint64_t index) const override {
    if (record_.part->places.size != 0) {
      record_.load->add(layout::SectionLoad::kDirectorySaves, layout::kDirectorySavesOnTime);
    }
    return state_->edges().time_at(record_, window_.begin + index);
  }
  std::string neighbor(uint64_t index) const override {
    return state_->nodes().id_of(record_.part->neighbors[window_.begin + index]);
  }
  EdgePlace place(uint64_t index) const override {
    return {&state_, state_->edges().forward_edge(record_, window_.begin + index)};
  }
  EdgePlace place_of_properties(uint64_t index) const override {
    return state_->edges().properties().runs().size == 0 ? EdgePlace{&state_, kNone} : place(index);
  }

 private:
  const SegmentState& state_;
  EdgeRecord record_;
  Range window_;
};

// The live edges of a forward record that lead to one target, as seen from either end.
class PairRun final : public EdgeRun {
 public:
  PairRun(const SegmentState& state, const EdgeRecord& record, Side seen_from,
          std::vector<uint64_t> positions)
      : EdgeRun(state->edges().type_names()[record.type], seen_from),
        state_(state),
        record_(record),
        positions_(std::move(positions)) {}

  uint64_t size() const override { return positions_.size(); }
  uint64_t count_live(Range indexes) const override { return indexes.size(); }
  int64_t time(uint64_t index) const override {
    return state_->edges().time_at(record_, positions_[index]);
  }
  std::string neighbor(uint64_t index) const override {
    return state_->nodes().id_of(side == kForward ? record_.part->neighbors[positions_[index]]
                                                  : record_.node);
  }
  EdgePlace place(uint64_t index) const override {
    return {&state_, record_.first_edge + positions_[index]};
  }

 private:
  const SegmentState& state_;
  EdgeRecord record_;
  std::vector<uint64_t> positions_;
};

class LoggedRun final : public EdgeRun {
 public:
  LoggedRun(LoggedEdges edges, Side seen_from) : EdgeRun(edges[0].type, seen_from), edges_(edges) {}

  uint64_t size() const override { return edges_.size(); }
  uint64_t count_live(Range indexes) const override { return indexes.size(); }
  int64_t time(uint64_t index) const override { return edges_[index].time; }
  std::string neighbor(uint64_t index) const override { return edges_[index].ids[1 - side]; }
  EdgePlace place(uint64_t index) const override { return {.logged = &edges_[index]}; }

 private:
  LoggedEdges edges_;
};

void add_record_run(const SegmentState& state, uint64_t type, Side side, uint64_t row,
                    const EdgeFilter& filter, EdgeRuns& runs) {
  const EdgeRecord record = state->edges().record(type, side, row);
  if (record.load != nullptr) {
    record.load->add(layout::SectionLoad::kDirectorySaves, layout::kDirectorySavesOnRecord);
  }
  if (record.positions.empty()) return;
  const Range window = state->edges().time_window(record, filter.min_time, filter.max_time);
  if (!window.empty()) runs.push_back(std::make_unique<RecordRun>(state, record, window));
}

void add_pair_run(const SegmentState& state, uint64_t type, Side side, uint64_t source,
                  uint64_t target, const EdgeFilter& filter, EdgeRuns& runs) {
  const EdgeRecord record = state->edges().record(type, kForward, source);
  if (record.positions.empty()) return;
  const Range window = state->edges().time_window(record, filter.min_time, filter.max_time);
  std::vector<uint64_t> positions = record.part->positions_between(source, target);
  std::erase_if(positions, [&](uint64_t position) {
    return !window.contains(position) ||
           state.dead.edges[kForward].contains(record.first_edge + position);
  });
  if (positions.empty()) return;
  runs.push_back(std::make_unique<PairRun>(state, record, side, std::move(positions)));
}

// `edges` have one type, and are newest first.
void add_logged_run(LoggedEdges edges, Side side, const EdgeFilter& filter, EdgeRuns& runs) {
  const auto time_at = [&](uint64_t rank) { return edges.order->at(rank).time; };
  Range& ranks = edges.ranks;
  if (filter.max_time != INT64_MAX) {
    ranks.begin = partition_point(ranks, [&](uint64_t i) { return time_at(i) > filter.max_time; });
  }
  if (filter.min_time != INT64_MIN) {
    ranks.end = partition_point(ranks, [&](uint64_t i) { return time_at(i) >= filter.min_time; });
  }
  if (!ranks.empty()) runs.push_back(std::make_unique<LoggedRun>(edges, side));
}

// Visits each name once, since a filter may name a type twice.
template <typename Visit>
void for_each_distinct(const std::vector<std::string>& names, Visit visit) {
  for (auto name = names.begin(); name != names.end(); ++name) {
    if (std::find(names.begin(), name, *name) == name) visit(*name);
  }
}

void find_segment_runs(const SegmentState& state, NodeNumber node, Side side, NodeNumber neighbor,
                       const EdgeFilter& filter, EdgeRuns& runs) {
  const uint64_t row = state->numbers().row_of(node);
  const uint64_t other = neighbor == kNone ? 0 : state->numbers().row_of(neighbor);
  if (row == kNone || other == kNone) return;
  const auto add = [&](uint64_t type) {
    if (type == kNone) return;
    if (neighbor == kNone) return add_record_run(state, type, side, row, filter, runs);
    add_pair_run(state, type, side, side == kForward ? row : other, side == kForward ? other : row,
                 filter, runs);
  };
  for_each_distinct(filter.types,
                    [&](const std::string& name) { add(state->edges().find_type(name)); });
  if (!filter.types.empty()) return;
  for (uint64_t type = 0; type < state->edges().types().size; ++type) add(type);
}

void find_logged_runs(const LogStore& store, NodeNumber node, Side side, NodeNumber neighbor,
                      const EdgeFilter& filter, EdgeRuns& runs) {
  if (store.types().empty()) return;
  const NodeNumber source = side == kForward ? node : neighbor;
  const NodeNumber target = side == kForward ? neighbor : node;
  const auto add = [&](std::string_view type) {
    const LoggedEdges edges =
        neighbor == kNone ? store.edges(side, node, type) : store.between(source, target, type);
    add_logged_run(edges, side, filter, runs);
    return edges.size();
  };
  if (!filter.types.empty()) return for_each_distinct(filter.types, add);
  const LoggedEdges all =
      neighbor == kNone ? store.edges(side, node) : store.between(source, target);
  for (uint64_t at = 0; at < all.size();) at += add(all[at].type);
}

}  // namespace

uint64_t EdgeRun::next_live(uint64_t from, uint64_t skipped) const {
  if (skipped >= size() - from) return size();
  const uint64_t hoped = from + skipped;
  if (count_live({from, hoped + 1}) > skipped) return hoped;
  return partition_point({hoped, size()},
                         [&](uint64_t i) { return count_live({from, i + 1}) <= skipped; });
}

void find_edge_runs(const Snapshot& snapshot, NodeNumber node, Side side, NodeNumber neighbor,
                    const EdgeFilter& filter, EdgeRuns& runs) {
  for (const SegmentState& state : snapshot.segments()) {
    find_segment_runs(state, node, side, neighbor, filter, runs);
  }
  find_logged_runs(snapshot.log_store(), node, side, neighbor, filter, runs);
}

}  // namespace zipgraph
