#include "engine/snapshot.h"

#include <algorithm>
#include <utility>

#include "base/error.h"
#include "engine/identity.h"
#include "gpu/rows/lookup.h"

namespace zipgraph {
namespace {

uint64_t live_edges(const SegmentState& state, uint64_t type) {
  const Range edges = state->edges().types()[type].edges;
  return edges.size() - state.dead.edges[layout::kForward].count(edges);
}

}  // namespace

uint64_t Snapshot::node_count() const {
  uint64_t count = log_store_.nodes().size();
  for (const SegmentState& state : segments_) {
    count += state->nodes().size() - state.dead.nodes.size();
  }
  return count;
}

uint64_t Snapshot::edge_count() const {
  uint64_t count = log_store_.edges().size();
  for (const SegmentState& state : segments_) {
    count += state->edges().size() - state.dead.edges[layout::kForward].size();
  }
  return count;
}

uint64_t Snapshot::edge_count(std::string_view type) const {
  const LoggedType* logged = log_store_.types().find(type);
  uint64_t count = logged != nullptr ? logged->edges : 0;
  for (const SegmentState& state : segments_) {
    const uint64_t number = state->edges().find_type(type);
    if (number != kNone) count += live_edges(state, number);
  }
  return count;
}

std::map<std::string, uint64_t> Snapshot::edge_counts() const {
  std::map<std::string, uint64_t> counts;
  log_store_.types().for_each([&](const LoggedType& type) { counts[type.name] = type.edges; });
  for (const SegmentState& state : segments_) {
    for (uint64_t type = 0; type < state->edges().types().size; ++type) {
      const uint64_t live = live_edges(state, type);
      if (live != 0) counts[std::string(state->edges().type_names()[type])] += live;
    }
  }
  return counts;
}

uint64_t Snapshot::next_generated() const {
  uint64_t next = next_generated_;
  for (const SegmentState& state : segments_) {
    const uint64_t end =
        state->nodes().equal_range({kGeneratedPrefix, kCountedGeneratedLimit}).begin;
    if (end == 0) continue;
    const std::string last = state->nodes().id_of(end - 1);
    const IdParts parts = split_id(last);
    if (parts.prefix == kGeneratedPrefix) next = std::max(next, parts.integer + 1);
  }
  return next;
}

NodeNumber Snapshot::stored_number(std::string_view id) const {
  const IdParts parts = split_id(id);
  for (const SegmentState& state : segments_) {
    const Range rows = state->nodes().equal_range(parts);
    if (!rows.empty()) return state->numbers().number_of(rows.begin);
  }
  return kNone;
}

std::optional<NodePlace> Snapshot::locate(std::string_view id) const {
  if (const NodeNumber number = stored_number(id); number != kNone) return locate(number);
  const LoggedNode* logged = log_store_.find(id);
  if (logged == nullptr) return std::nullopt;
  return NodePlace{.number = logged->number, .logged = logged};
}

std::optional<NodePlace> Snapshot::locate(NodeNumber number) const {
  for (const SegmentState& state : segments_) {
    const uint64_t row = state->numbers().row_of(number);
    if (row != kNone && !state.dead.nodes.contains(row)) return NodePlace{number, &state, row};
  }
  const LoggedNode* logged = log_store_.find(number);
  if (logged == nullptr) return std::nullopt;
  return NodePlace{.number = number, .logged = logged};
}

std::vector<NodeNumber> Snapshot::find(const gpu::Context& context,
                                       std::span<const std::string> ids) const {
  std::vector<NodeNumber> numbers(ids.size(), kNone);
  if (!segments_.empty()) numbers = gpu::find_rows(context, segments_[0]->nodes(), ids);
  for (size_t i = 0; i < ids.size(); ++i) {
    const std::optional<NodePlace> place =
        numbers[i] == kNone ? locate(ids[i]) : locate(numbers[i]);
    numbers[i] = place ? place->number : kNone;
  }
  return numbers;
}

std::string Snapshot::id_of(NodeNumber number) const {
  for (const SegmentState& state : segments_) {
    const uint64_t row = state->numbers().row_of(number);
    if (row != kNone) return state->nodes().id_of(row);
  }
  const LoggedNode* logged = log_store_.find(number);
  ZG_CHECK(logged != nullptr);
  return logged->id;
}

// Only the ids of nodes from ordered_limit() on are read. Each of those is then inserted among the
// numbers that are already in id order.
void Snapshot::sort_by_id(std::span<NodeNumber> numbers) const {
  if (!std::is_sorted(numbers.begin(), numbers.end())) std::sort(numbers.begin(), numbers.end());
  auto ordered_end = std::lower_bound(numbers.begin(), numbers.end(), ordered_limit());
  std::vector<std::pair<std::string, NodeNumber>> later;
  for (auto at = ordered_end; at != numbers.end(); ++at) later.emplace_back(id_of(*at), *at);
  std::sort(later.begin(), later.end(), [](const auto& left, const auto& right) {
    return compare_ids(left.first, right.first) > 0;
  });
  auto out = numbers.end();
  for (const auto& [id, number] : later) {
    const uint64_t place =
        segments_.empty() ? 0 : segments_[0]->nodes().equal_range(split_id(id)).begin;
    const auto after = std::lower_bound(numbers.begin(), ordered_end, place);
    out = std::move_backward(after, std::exchange(ordered_end, after), out);
    *--out = number;
  }
}

}  // namespace zipgraph
