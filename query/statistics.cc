#include "query/statistics.h"

#include <algorithm>
#include <random>

#include "base/error.h"
#include "engine/edge_list.h"
#include "engine/seeking/value_hash.h"
#include "query/selection.h"

namespace zipgraph::query {
namespace {

// Visits each of the positions below `size` with the probability `rate`, the same ones on each
// call.
template <typename Visit>
void sample_positions(uint64_t size, double rate, Visit visit) {
  std::mt19937_64 random(size);
  std::geometric_distribution<uint64_t> gap(std::min(rate, 0.5));
  const auto skipped = [&] { return rate >= 1 ? 0 : gap(random); };
  for (uint64_t at = skipped(); at < size; at += 1 + skipped()) visit(at);
}

double rate_for(uint64_t wanted, uint64_t size) {
  return size <= wanted ? 1 : static_cast<double>(wanted) / static_cast<double>(size);
}

// A node with d edges is met d times among the edges, so the sum of 1/d over them counts the nodes.
Statistics::Degrees sample_degrees(const Snapshot& snapshot, const std::string& type,
                                   Direction direction) {
  constexpr uint64_t kSampledEdges = 512;
  const layout::Side side = direction == Direction::out ? layout::kForward : layout::kReverse;
  const EdgeFilter filter{direction, {type}};
  double weights = 0;
  double degrees = 0;
  double inverses = 0;
  const auto add = [&](NodeNumber node, double rate) {
    const auto degree = static_cast<double>(count_edges(snapshot, node, filter));
    weights += 1 / rate;
    degrees += degree / rate;
    inverses += 1 / degree / rate;
  };
  for (const SegmentState& state : snapshot.segments()) {
    const layout::EdgeFile file = state->edges();
    const uint64_t number = file.find_type(type);
    if (number == kNone) continue;
    const Range edges = file.types()[number].edges;
    const double rate = rate_for(kSampledEdges, edges.size());
    sample_positions(edges.size(), rate, [&](uint64_t at) {
      if (state.dead.edges[layout::kForward].contains(edges.begin + at)) return;
      const layout::EdgeRecord record = file.record_holding(edges.begin + at);
      const uint64_t target = record.part->neighbors[edges.begin + at - record.first_edge];
      add(state->numbers().number_of(side == layout::kForward ? record.node : target), rate);
    });
  }
  const LoggedEdges logged = snapshot.log_store().edges();
  const double rate = rate_for(kSampledEdges, logged.size());
  sample_positions(logged.size(), rate, [&](uint64_t at) {
    if (logged[at].type == type) add(logged[at].ends[side], rate);
  });

  const auto edges = static_cast<double>(snapshot.edge_count(type));
  if (edges == 0) return {};
  if (weights == 0) return {edges, 1, 1};
  return {edges * inverses / weights, weights / inverses, degrees / weights};
}

// Calls visit(segment, group, column) for each stored column of a key's values.
template <typename Visit>
void for_each_column_of(const Snapshot& snapshot, bool of_edges, const std::string& key,
                        Visit visit) {
  for (const SegmentState& state : snapshot.segments()) {
    const layout::PropertyTable table =
        of_edges ? state->edges().properties() : state->nodes().properties();
    for (uint64_t index = 0; index < table.runs().size; ++index) {
      const layout::GroupReader group = table.group(index);
      const Range columns = group->names.equal_range(key);
      for (uint64_t i = columns.begin; i < columns.end; ++i) {
        if (group->columns[i].kind != FieldKind::label) visit(state, group, group->columns[i]);
      }
    }
  }
}

// This is Haas and Stokes's estimator Duj1, which takes the values that were sampled just once as
// the sign of those that were not sampled.
double estimate_distinct(std::vector<uint64_t> hashes, double rate) {
  std::ranges::sort(hashes);
  double distinct = 0;
  double once = 0;
  for (auto first = hashes.begin(); first != hashes.end(); ++distinct) {
    const auto end = std::upper_bound(first, hashes.end(), *first);
    once += end - std::exchange(first, end) == 1 ? 1 : 0;
  }
  const auto sampled = static_cast<double>(hashes.size());
  return hashes.empty() ? 0 : sampled * distinct / (sampled - once + once * rate);
}

Statistics::Values sample_values(const gpu::Context& context, const Snapshot& snapshot,
                                 bool of_edges, const std::string& key) {
  constexpr uint64_t kSampledValues = 4096;
  const LogStore& store = snapshot.log_store();
  const uint64_t logged = !store.may_have_key(key) ? 0
                          : of_edges               ? store.edges().size()
                                                   : store.nodes().size();
  uint64_t size = logged;
  for_each_column_of(snapshot, of_edges, key,
                     [&](auto&, auto&, const layout::Column& column) { size += column.count; });
  const double rate = rate_for(kSampledValues, size);

  std::vector<uint64_t> hashes;
  const KeyChoice keys = std::vector{key};
  FieldReader reader(context, keys, [&](size_t, const Field& field) {
    if (field.kind != FieldKind::label) hashes.push_back(hash_value(value_of(field)));
  });
  reader.count_no_load();
  for_each_column_of(snapshot, of_edges, key,
                     [&](const SegmentState& state, const layout::GroupReader& group,
                         const layout::Column& column) {
                       const DeletionBitmap& dead =
                           of_edges ? state.dead.edges[layout::kForward] : state.dead.nodes;
                       sample_positions(column.count, rate, [&](uint64_t at) {
                         const uint64_t slot =
                             group.store(column).slots.select(column.first_value + at);
                         const uint64_t row = group.rows().begin + slot - group->slot_of(column, 0);
                         if (dead.contains(row)) return;
                         of_edges ? reader.read(EdgePlace{&state, row}, 0)
                                  : reader.read(NodePlace{0, &state, row}, 0);
                       });
                     });
  sample_positions(logged, rate, [&](uint64_t at) {
    of_edges ? reader.read(EdgePlace{.logged = &store.edges()[at]}, 0)
             : reader.read(NodePlace{.logged = &store.nodes().at(at)}, 0);
  });
  reader.finish();
  const double count = static_cast<double>(hashes.size()) / rate;
  return {count, estimate_distinct(std::move(hashes), rate)};
}

template <typename Map, typename Compute>
auto remembered(Map& known, const typename Map::key_type& key, Compute compute) {
  const auto found = known.find(key);
  return found != known.end() ? found->second : known.emplace(key, compute()).first->second;
}

}  // namespace

double Statistics::nodes(const std::string& label) {
  return remembered(nodes_, label, [&] {
    const Selector selector{.condition = Condition(Filter::label(label))};
    return static_cast<double>(estimate_nodes(context_, snapshot_, selector));
  });
}

Statistics::Degrees Statistics::degrees(const std::string& type, Direction direction) {
  ZG_CHECK(direction != Direction::both);
  return remembered(degrees_, {type, direction},
                    [&] { return sample_degrees(snapshot_, type, direction); });
}

Statistics::Values Statistics::values(bool of_edges, const std::string& key) {
  return remembered(values_, {of_edges, key},
                    [&] { return sample_values(context_, snapshot_, of_edges, key); });
}

}  // namespace zipgraph::query
