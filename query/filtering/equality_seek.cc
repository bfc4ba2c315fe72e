#include "query/filtering/equality_seek.h"

#include <algorithm>

#include "base/names.h"
#include "base/sort_unique.h"
#include "engine/seeking/segment_values.h"
#include "engine/seeking/value_hash.h"

namespace zipgraph::query {
namespace {

constexpr uint64_t kAlwaysFew = 8;

// Returns the candidates of the first test that has at most `most`. seek(key, hash, most, found)
// appends those of one value, and returns false if it will not.
template <typename Candidate, typename SeekValue>
std::optional<std::vector<Candidate>> seek_first(const Condition& where, uint64_t most,
                                                 SeekValue seek) {
  if (where.access() != Access::cheapest) return std::nullopt;
  for (const Clause& clause : conjuncts_of(where.root())) {
    if (!is_seekable(clause) || clause.predicate->choices().size() > most) continue;
    std::vector<Candidate> found;
    const auto add = [&](const Value& choice) {
      return seek(clause.key, hash_value(choice), most - found.size(), found);
    };
    if (!std::ranges::all_of(clause.predicate->choices(), add)) continue;
    sort_unique(found);
    return found;
  }
  return std::nullopt;
}

template <typename Logged>
std::optional<std::vector<const Logged*>> seek_logged(const Budget& budget, const LogStore& store,
                                                      const Condition& where, uint64_t size) {
  constexpr uint64_t kScannedPerSeek = 16;
  if (size <= kAlwaysFew) return std::nullopt;
  return seek_first<const Logged*>(
      where, kAlwaysFew + size / kScannedPerSeek,
      [&](const std::string& key, uint64_t hash, uint64_t most, std::vector<const Logged*>& found) {
        return store.seek(budget, {.key = key, .hash = hash, .finds_items = true}, most, found);
      });
}

}  // namespace

std::span<const Clause> conjuncts_of(const Clause& clause) {
  return clause.kind == Clause::Kind::all ? clause.parts : std::span(&clause, 1);
}

bool is_seekable(const Clause& clause) {
  return clause.kind == Clause::Kind::predicate && !clause.field && clause.predicate->is_equality();
}

std::optional<std::vector<uint64_t>> seek_rows(Budget& budget, const SegmentState& state,
                                               const Subject& subject) {
  constexpr uint64_t kScannedPerSeek = 1024;
  if (state.values == nullptr) return std::nullopt;
  const uint64_t rows = subject.of_edges ? state->edges().size() : state->nodes().size();
  return seek_first<uint64_t>(
      subject.where, kAlwaysFew + rows / kScannedPerSeek,
      [&](const std::string& key, uint64_t hash, uint64_t most, std::vector<uint64_t>& found) {
        ValueLayer* layer = state.values->layer(state, subject.of_edges, key);
        return layer != nullptr && layer->seek_if_it_pays(state, budget, hash, most, found);
      });
}

std::optional<std::vector<const LoggedNode*>> seek_logged_nodes(const Budget& budget,
                                                                const LogStore& store,
                                                                const Condition& where) {
  auto nodes = seek_logged<LoggedNode>(budget, store, where, store.nodes().size());
  if (!nodes) return nodes;
  std::ranges::sort(*nodes, {}, [](const LoggedNode* node) { return split_id(node->id); });
  return nodes;
}

std::optional<std::vector<const LoggedEdge*>> seek_logged_edges(const Budget& budget,
                                                                const LogStore& store,
                                                                const Condition& where) {
  auto edges = seek_logged<LoggedEdge>(budget, store, where, store.edges().size());
  if (!edges) return edges;
  std::ranges::sort(*edges, {}, [](const LoggedEdge* edge) {
    return std::tuple(edge->ends[0], std::string_view(edge->type), layout::age_of(edge->time),
                      split_id(edge->ids[1]), edge->ordinal, edge->insertion);
  });
  return edges;
}

}  // namespace zipgraph::query
