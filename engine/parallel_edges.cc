#include "engine/parallel_edges.h"

#include <algorithm>
#include <map>

#include "engine/edge_run.h"

namespace zipgraph {
namespace {

// Returns 0 for an unnumbered edge.
uint64_t stored_ordinal(const EdgePlace& place) {
  if (place.logged != nullptr) return place.logged->ordinal;
  const layout::PropertyTable table = (*place.segment)->edges().properties();
  const uint64_t index = table.group_of(place.edge);
  if (index == kNone) return 0;
  const layout::GroupReader group = table.group(index);
  const Range columns = group->names.equal_range(kOrdinalKey);
  if (columns.empty()) return 0;
  const layout::Column& column = group->columns[columns.begin];
  const layout::ColumnStore& store = group.store(column);
  const uint64_t value = store.slots.find(group->slot_of(column, place.edge - group.rows().begin));
  if (value == kNone) return 0;
  return integer_from_bits(layout::scalar_bits_of(column, store.numbers[value]));
}

}  // namespace

std::vector<ParallelEdge> find_parallel_edges(const Snapshot& snapshot, NodeNumber source,
                                              std::string_view type, NodeNumber target) {
  EdgeRuns runs;
  find_edge_runs(snapshot, source, layout::kForward, target, {.types = {std::string(type)}}, runs);
  std::vector<ParallelEdge> edges;
  for (const auto& run : runs) {
    for (uint64_t i = 0; i < run->size(); ++i) {
      const EdgePlace place = run->place(i);
      const uint64_t ordinal = stored_ordinal(place);
      edges.push_back({place, run->time(i), ordinal, ordinal != 0});
    }
  }
  if (edges.size() < 2) return edges;
  std::ranges::stable_sort(
      edges, {}, [](const ParallelEdge& edge) { return std::pair(edge.ordinal, edge.time); });
  for (size_t i = 0; i < edges.size() && !edges[i].is_numbered; ++i) edges[i].ordinal = i;
  return edges;
}

std::vector<ParallelEdge> find_parallel_edges(const Snapshot& snapshot, std::string_view source,
                                              std::string_view type, std::string_view target) {
  const std::optional<NodePlace> from = snapshot.locate(source);
  const std::optional<NodePlace> to = from ? snapshot.locate(target) : std::nullopt;
  if (!from || !to) return {};
  return find_parallel_edges(snapshot, from->number, type, to->number);
}

std::vector<ParallelEdge> find_tied_edges(const Snapshot& snapshot, const Edge& edge) {
  std::vector<ParallelEdge> edges =
      find_parallel_edges(snapshot, edge.source, edge.type, edge.target);
  std::erase_if(edges, [&](const ParallelEdge& other) { return other.time != edge.time; });
  return edges;
}

uint64_t count_before(std::span<const ParallelEdge> edges, uint64_t ordinal) {
  return std::ranges::lower_bound(edges, ordinal, {}, &ParallelEdge::ordinal) - edges.begin();
}

uint64_t next_ordinal(const Snapshot& snapshot, std::string_view source, std::string_view type,
                      std::string_view target) {
  const std::optional<NodePlace> from = snapshot.locate(source);
  const std::optional<NodePlace> to = from ? snapshot.locate(target) : std::nullopt;
  if (!from || !to) return 0;
  const uint64_t known = snapshot.log_store().next_ordinal(from->number, type, to->number);
  if (known != 0) return known;
  const auto parallel = find_parallel_edges(snapshot, from->number, type, to->number);
  return parallel.empty() ? 0 : parallel.back().ordinal + 1;
}

std::optional<EdgePlace> locate_edge(const Snapshot& snapshot, const EdgeId& id) {
  for (const ParallelEdge& edge : find_parallel_edges(snapshot, id.source, id.type, id.target)) {
    if (edge.ordinal == id.ordinal) return edge.place;
  }
  return std::nullopt;
}

std::vector<IdentifiedEdge> read_identified_edges(const gpu::Context& context,
                                                  const Snapshot& snapshot,
                                                  std::span<const EdgePlace> places,
                                                  const KeyChoice& keys) {
  std::vector<Edge> edges = read_edges(context, places, keys);
  std::vector<IdentifiedEdge> identified;
  identified.reserve(edges.size());
  std::map<EdgePlace, uint64_t> ranks;  // Parallel edges are ranked once for all of them.
  for (size_t i = 0; i < edges.size(); ++i) {
    uint64_t ordinal = stored_ordinal(places[i]);
    if (ordinal == 0) {
      if (!ranks.contains(places[i])) {
        context.budget.check();
        for (const ParallelEdge& edge :
             find_parallel_edges(snapshot, edges[i].source, edges[i].type, edges[i].target)) {
          ranks.emplace(edge.place, edge.ordinal);
        }
      }
      ordinal = ranks.at(places[i]);
    }
    identified.push_back({std::move(edges[i]), ordinal});
  }
  return identified;
}

}  // namespace zipgraph
