#include "cluster/query/operations.h"

#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>

#include "engine/writing/effects.h"

namespace zipgraph::cluster {
namespace {

constexpr uint64_t kPageEdges = uint64_t{1} << 15;

query::Condition own(const query::Condition& condition) {
  return condition.and_has(kForeignKey, false);
}

query::Subject own(query::Subject subject) {
  subject.where = own(subject.where);
  return subject;
}

template <typename Request>
Request on_own_subject(Request request) {
  request.subject = own(request.subject);
  return request;
}

// Returns as a record the fields that read(reader, i) reads, for each i below `count`.
template <typename Read>
std::vector<std::string> read_records(const ShardView& view, const KeyChoice& keys, size_t count,
                                      Read read) {
  std::vector<std::string> records(count);
  FieldReader reader(view.context, keys,
                     [&](size_t i, const Field& field) { put_field(records[i], field); });
  for (size_t i = 0; i < count; ++i) read(reader, i);
  reader.finish();
  return records;
}

Ids ids_of(const ShardView& view, query::NodeSpan nodes) {
  Reservation memory(view.context.budget, nodes.size() * sizeof(std::string));
  Ids ids;
  ids.reserve(nodes.size());
  for (const NodeNumber node : nodes) {
    if (ids.size() % 4096 == 0) view.context.budget.check();
    memory.grow(ids.emplace_back(view.snapshot.id_of(node)).size());
  }
  return ids;
}

// A frontier's live nodes in order of their numbers, and each one's position in the frontier.
struct Frontier {
  Frontier(const ShardView& view, const Ids& ids) {
    const std::vector<NodeNumber> numbers = view.snapshot.find(view.context, ids);
    for (uint32_t i = 0; i < numbers.size(); ++i) {
      if (numbers[i] != kNone) positions.push_back(i);
    }
    std::ranges::sort(positions, {}, [&](uint32_t i) { return numbers[i]; });
    for (const uint32_t i : positions) nodes.push_back(numbers[i]);
  }

  std::vector<NodeNumber> nodes;
  std::vector<uint32_t> positions;
};

}  // namespace

std::vector<std::optional<std::string>> ReadRecords::run(const ShardView& view) const {
  const std::vector<NodeNumber> numbers = view.snapshot.find(view.context, ids);
  std::vector<std::string> records =
      read_records(view, keys, ids.size(), [&](FieldReader& reader, size_t i) {
        if (numbers[i] != kNone) reader.read(*view.snapshot.locate(numbers[i]), i);
      });
  std::vector<std::optional<std::string>> found(ids.size());
  for (size_t i = 0; i < ids.size(); ++i) {
    if (numbers[i] != kNone) found[i] = std::move(records[i]);
  }
  return found;
}

std::vector<ReadEdges::Parallel> ReadEdges::run(const ShardView& view) const {
  std::vector<Parallel> found;
  for (const EdgeKey& key : keys) {
    auto& [edges, ordinals] = found.emplace_back();
    const std::optional<NodePlace> source = view.snapshot.locate(key.source);
    if (!source) continue;
    const EdgePlacePage page = list_edge_places(view.context, view.snapshot, source->number,
                                                {.types = {key.type}, .neighbors = {key.target}});
    for (IdentifiedEdge& edge : read_identified_edges(view.context, view.snapshot, page.places)) {
      edge.properties.erase(kForeignKey);
      ordinals.push_back(edge.ordinal);
      edges.push_back(std::move(edge));
    }
  }
  return found;
}

std::string ReadReceipts::run(const ShardView& view) const {
  std::string found;
  for (const std::string& key : keys) {
    if (const Receipt* receipt = view.snapshot.receipts().find(key))
      found += effects::put_receipt(*receipt);
  }
  return found;
}

std::optional<uint64_t> CountEdges::run(const ShardView& view) const {
  const std::optional<NodePlace> place = view.snapshot.locate(id);
  if (!place) return std::nullopt;
  return count_edges(view.snapshot, place->number, filter);
}

std::optional<EdgePage> ListEdges::run(const ShardView& view) const {
  const std::optional<NodePlace> place = view.snapshot.locate(id);
  if (!place) return std::nullopt;
  EdgePage page = list_edges(view.context, view.snapshot, place->number, filter, paging, keys);
  for (Edge& edge : page.edges) edge.properties.erase(kForeignKey);
  return page;
}

query::SearchPage Find::run(const ShardView& view) const {
  return query::search(view.context, view.snapshot, on_own_subject(search), from, limit);
}

std::vector<query::SearchItem> FindSorted::run(const ShardView& view) const {
  query::SortedSearch sorted(view.context, view.snapshot, on_own_subject(search));
  sorted.skip(skip);
  return sorted.take(limit);
}

uint64_t Count::run(const ShardView& view) const {
  return query::count(view.context, view.snapshot, own(subject));
}

query::Plan ExplainSearch::run(const ShardView& view) const {
  return query::explain(view.context, view.snapshot, search, limit);
}

Ids Select::run(const ShardView& view) const {
  const query::Selector narrowed{selector.ids, own(selector.condition)};
  if (!steps || !selector.is_everything()) {
    return ids_of(view, query::select_nodes(view.context, view.snapshot, narrowed));
  }
  query::Workspace workspace(view.context, view.snapshot);
  query::NodeList origins(&workspace);
  const query::EdgeRestriction none;
  for (const query::Step& step : *steps)
    query::Adjacency(workspace, step, none).append_origins(origins);
  workspace.sort_unique_nodes(origins);
  std::erase_if(origins, [&](NodeNumber node) { return !view.snapshot.locate(node); });
  return ids_of(view, query::filter_nodes(view.context, view.snapshot, narrowed,
                                          {origins.begin(), origins.end()}));
}

Ids Reach::run(const ShardView& view) const {
  query::PathSearch search(view.context, view.snapshot,
                           {.path = {.step = step},
                            .from = {frontier},
                            .edge_where = restriction.where,
                            .min_time = restriction.min_time,
                            .max_time = restriction.max_time});
  return ids_of(view, search.next_nodes(kNone));
}

Expansion Expand::run(const ShardView& view) const {
  const Frontier origins(view, frontier);
  query::Workspace workspace(view.context, view.snapshot);
  query::NodeList ends(&workspace);
  std::pmr::unordered_map<NodeNumber, uint32_t> end_positions(&workspace);
  Reservation memory(view.context.budget);
  struct Found {
    Expansion::OfType edges;
    std::vector<EdgePlace> places;
  };
  std::map<std::string_view, Found> by_type;
  const query::Adjacency adjacency(workspace, step, restriction);
  adjacency.gather(origins.nodes, [&](const query::Hops& hops) {
    memory.grow(hops.neighbors.size() * (weight ? 96 : 16));
    auto& [edges, places] = by_type[hops.first.type()];
    for (uint64_t i = 0; i < hops.neighbors.size(); ++i) {
      const auto [known, is_new] = end_positions.try_emplace(hops.neighbors[i], ends.size());
      if (is_new) ends.push_back(hops.neighbors[i]);
      edges.origins.push_back(origins.positions[hops.origin]);
      edges.ends.push_back(known->second);
      if (weight) places.push_back(hops.edge(i).place(origins.nodes[hops.origin]));
    }
  });
  Expansion expansion;
  for (auto& [type, found] : by_type) {
    const std::vector<EdgePlace>& places = found.places;
    found.edges.type = type;
    found.edges.records =
        read_records(view, std::vector{weight.value_or("")}, places.size(),
                     [&](FieldReader& reader, size_t i) { reader.read(places[i], i); });
    expansion.edges.push_back(std::move(found.edges));
  }
  expansion.ends = ids_of(view, ends);
  return expansion;
}

Ids ListStubTargets::run(const ShardView& view) const {
  std::set<std::string> stubs;
  Reservation memory(view.context.budget);
  for (Find next{{subject, std::vector<std::string>()}, std::nullopt, kPageEdges};;) {
    const query::SearchPage page = next.run(view);
    for (const query::SearchItem& item : page.items) {
      const std::string& target = std::get<Edge>(item.element).target;
      if (!view.shard.owns(target) && stubs.insert(target).second) memory.grow(target.size() + 128);
    }
    if (!page.next) break;
    next.from = page.next;
  }
  return {stubs.begin(), stubs.end()};
}

std::string Tally::run(const ShardView& view) const {
  Snapshot filled = view.snapshot;
  Reservation memory(view.context.budget);
  for (const auto& [id, record] : stubs) {
    effects::apply(effects::put_node(id, record), filled);
    memory.grow(record.size() + 512);
  }
  return query::tally_groups(view.context, filled, on_own_subject(aggregate));
}

query::Plan ExplainAggregate::run(const ShardView& view) const {
  return query::explain(view.context, view.snapshot, aggregate);
}

query::Schema ReadSchema::run(const ShardView& view) const {
  query::Schema schema = query::read_schema(view.context, view.snapshot,
                                            query::Condition().and_has(kForeignKey, true));
  schema.node_keys.erase(kForeignKey);
  return schema;
}

uint64_t HasKey::run(const ShardView& view) const {
  return query::has_key(view.context, view.snapshot, key) ? 1 : 0;
}

query::Summary Summarise::run(const ShardView& view) const {
  query::Summary summary{.nodes = Count().run(view),
                         .edges = Count{{.of_edges = true}}.run(view),
                         .segments = view.snapshot.segments().size(),
                         .log_store_bytes = view.snapshot.unflushed_bytes()};
  if (with_storage) summary.storage = report_storage(view.snapshot);
  std::erase_if(summary.storage.columns,
                [](const ColumnSize& column) { return column.key == kForeignKey; });
  return summary;
}

std::string encode_operation(const Operation& operation) { return encode(operation); }

bool is_quick(const Operation& operation) {
  return std::visit(
      [](const auto& chosen) {
        if constexpr (requires { chosen.is_quick(); }) return chosen.is_quick();
        return false;
      },
      operation);
}

std::string run_operation(std::string_view operation, std::string_view pending,
                          const ShardView& view) {
  if (pending.empty()) {
    return std::visit([&](const auto& chosen) { return encode(chosen.run(view)); },
                      decode<Operation>(operation));
  }
  Transaction ahead(view.snapshot);
  view.shard.apply(pending, ahead);
  return run_operation(operation, {}, {view.context, ahead.snapshot(), view.shard});
}

}  // namespace zipgraph::cluster
