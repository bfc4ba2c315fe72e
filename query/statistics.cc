#include "query/statistics.h"

#include <algorithm>
#include <random>

#include "engine/edge_list.h"
#include "engine/seeking/segment_key.h"
#include "engine/seeking/value_hash.h"
#include "query/filter.h"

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

// Visits a sample of the live rows of a column.
template <typename Visit>
void sample_rows(const SegmentState& state, bool of_edges, const layout::GroupReader& group,
                 const layout::Column& column, double rate, Visit visit) {
  const DeletionBitmap& dead = of_edges ? state.dead.edges[layout::kForward] : state.dead.nodes;
  sample_positions(column.count, rate, [&](uint64_t at) {
    const uint64_t row = row_of_value(group, column, at);
    if (!dead.contains(row)) visit(row);
  });
}

// Segments count their labels, so only deletions and the LogStore are sampled.
double sample_label(const Snapshot& snapshot, const std::string& label) {
  constexpr uint64_t kSampledNodes = 1024;
  double count = 0;
  for (const SegmentState& state : snapshot.segments()) {
    const auto add = [&](const layout::GroupReader& group, uint64_t number) {
      const layout::Column& column = group->columns[number];
      if (state.dead.nodes.count(group.rows()) == 0) {
        count += static_cast<double>(column.count);
        return;
      }
      const double rate = rate_for(kSampledNodes, column.count);
      sample_rows(state, /*of_edges=*/false, group, column, rate,
                  [&](uint64_t) { count += 1 / rate; });
    };
    for_each_column(state, /*of_edges=*/false, label, /*is_label=*/true, add);
  }
  const PatriciaTrie<LoggedNode>& logged = snapshot.log_store().nodes();
  if (!snapshot.log_store().may_have_key(label)) return count;
  const Condition has_label(Filter::label(label));
  const double rate = rate_for(kSampledNodes, logged.size());
  sample_positions(logged.size(), rate, [&](uint64_t at) {
    if (has_label.holds_for_logged(logged.at(at))) count += 1 / rate;
  });
  return count;
}

// A node with d edges is met d times among the edges, so the sum of 1/d over them counts the nodes.
Statistics::Degrees sample_degrees(const Snapshot& snapshot, const std::string& type,
                                   Direction direction) {
  constexpr uint64_t kSampledEdges = 512;
  constexpr uint64_t kMostLoggedEdges = 16384;
  const EdgeFilter filter{direction, {type}};
  double weights = 0;
  double degrees = 0;
  double inverses = 0;
  const auto add_end = [&](NodeNumber node, double rate) {
    const auto degree = static_cast<double>(count_edges(snapshot, node, filter));
    weights += 1 / rate;
    degrees += degree / rate;
    inverses += 1 / degree / rate;
  };
  const auto add = [&](NodeNumber source, NodeNumber target, double rate) {
    if (direction != Direction::in) add_end(source, rate);
    if (direction != Direction::out) add_end(target, rate);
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
      add(state->numbers().number_of(record.node), state->numbers().number_of(target), rate);
    });
  }
  const LoggedEdges logged = snapshot.log_store().edges();
  if (const LoggedType* own = snapshot.log_store().types().find(type)) {
    const double rate =
        std::min(rate_for(kSampledEdges, own->edges), rate_for(kMostLoggedEdges, logged.size()));
    sample_positions(logged.size(), rate, [&](uint64_t at) {
      if (logged[at].type == type) add(logged[at].ends[0], logged[at].ends[1], rate);
    });
  }
  const auto edges =
      static_cast<double>(snapshot.edge_count(type) * (direction == Direction::both ? 2 : 1));
  if (edges == 0) return {};
  if (weights == 0) return {edges, 1, 1};
  return {edges * inverses / weights, weights / inverses, degrees / weights};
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
  for (const SegmentState& state : snapshot.segments()) {
    for_each_column(state, of_edges, key, /*is_label=*/false,
                    [&](const layout::GroupReader& group, uint64_t number) {
                      size += group->columns[number].count;
                    });
  }
  const double rate = rate_for(kSampledValues, size);

  std::vector<uint64_t> hashes;
  const KeyChoice keys = std::vector{key};
  FieldReader reader(context, keys, [&](size_t, const Field& field) {
    if (field.kind != FieldKind::label) hashes.push_back(hash_value(value_of(field)));
  });
  reader.count_no_load();
  for (const SegmentState& state : snapshot.segments()) {
    const auto read = [&](uint64_t row) {
      of_edges ? reader.read(EdgePlace{&state, row}, 0) : reader.read(NodePlace{0, &state, row}, 0);
    };
    for_each_column(state, of_edges, key, /*is_label=*/false,
                    [&](const layout::GroupReader& group, uint64_t number) {
                      sample_rows(state, of_edges, group, group->columns[number], rate, read);
                    });
  }
  sample_positions(logged, rate, [&](uint64_t at) {
    of_edges ? reader.read(EdgePlace{.logged = &store.edges()[at]}, 0)
             : reader.read(NodePlace{.logged = &store.nodes().at(at)}, 0);
  });
  reader.finish();
  const double count = static_cast<double>(hashes.size()) / rate;
  return {count, estimate_distinct(std::move(hashes), rate)};
}

}  // namespace

template <typename Map, typename Compute>
typename Map::mapped_type Statistics::Cache::remembered(Map Cache::* known,
                                                        const typename Map::key_type& key,
                                                        Compute compute) {
  constexpr size_t kMostEntries = 4096;
  MutexLock lock(mutex_);
  Map& map = this->*known;
  if (const auto found = map.find(key); found != map.end()) return found->second;
  lock.unlock();
  const auto computed = compute();
  lock.lock();
  if (map.size() == kMostEntries) map.clear();
  return map[key] = computed;
}

double Statistics::nodes(const std::string& label) {
  return cache_->remembered(&Cache::nodes_, label, [&] { return sample_label(snapshot_, label); });
}

Statistics::Degrees Statistics::degrees(const std::string& type, Direction direction) {
  return cache_->remembered(&Cache::degrees_, {type, direction},
                            [&] { return sample_degrees(snapshot_, type, direction); });
}

Statistics::Values Statistics::values(bool of_edges, const std::string& key) {
  return cache_->remembered(&Cache::values_, {of_edges, key},
                            [&] { return sample_values(context_, snapshot_, of_edges, key); });
}

}  // namespace zipgraph::query
