#include "cluster/query/operations.h"

#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>

#include "engine/constraints/constraint_check.h"
#include "engine/parallel_edges.h"
#include "engine/writing/effects.h"
#include "query/batch_size.h"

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

void for_each_own_values(const ShardView& view, const Constraint& constraint,
                         const std::function<void(const Properties&)>& visit) {
  for_each_covered(view.context, view.snapshot, constraint, [&](ConstrainedElement element) {
    const std::optional<Properties> values = element.values(constraint);
    if (values && view.shard.owns(element.owner())) visit(*values);
  });
}

// A frontier's live nodes in order of their numbers, and each one's position in the frontier.
struct Frontier {
  Frontier(const ShardView& view, std::span<const std::string> ids) {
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

// Makes an Expansion, from one run of the frontier after another.
class Expander {
 public:
  Expander(const Expand& request, const ShardView& view)
      : request_(request), view_(view), memory_(view.context.budget) {}

  uint64_t edge_count() const { return edge_count_; }

  void add(Range run) {
    const Frontier origins(view_, std::span(request_.frontier).subspan(run.begin, run.size()));
    adjacency_.gather(origins.nodes, [&](const query::Hops& hops) {
      edge_count_ += hops.neighbors.size();
      memory_.grow(hops.neighbors.size() * (names_edges() ? 256 : 16));
      auto& [edges, places] = by_type_[hops.first.type()];
      for (uint64_t i = 0; i < hops.neighbors.size(); ++i) {
        const auto [known, is_new] = end_positions_.try_emplace(hops.neighbors[i], ends_.size());
        if (is_new) ends_.push_back(hops.neighbors[i]);
        edges.origins.push_back(run.begin + origins.positions[hops.origin]);
        edges.ends.push_back(known->second);
        if (names_edges()) places.push_back(hops.edge(i).place(origins.nodes[hops.origin]));
      }
    });
  }

  Expansion finish(uint64_t origins_done) {
    Expansion expansion{origins_done, ids_of(view_, ends_)};
    for (auto& [type, found] : by_type_) {
      found.edges.type = type;
      for (const IdentifiedEdge& edge : read_identified_edges(
               view_.context, view_.snapshot, found.places, std::vector<std::string>()))
        found.edges.ordinals.push_back(edge.ordinal);
      if (request_.weight)
        found.edges.weights = workspace_.read_weights(found.places, *request_.weight);
      expansion.edges.push_back(std::move(found.edges));
    }
    return expansion;
  }

 private:
  struct Found {
    Expansion::OfType edges;
    std::vector<EdgePlace> places;
  };

  bool names_edges() const { return request_.detail == query::HopDetail::edges; }

  const Expand& request_;
  const ShardView& view_;
  query::Workspace workspace_{view_.context, view_.snapshot};
  const query::Adjacency adjacency_{workspace_, request_.step, request_.restriction};
  query::NodeList ends_{&workspace_};
  std::pmr::unordered_map<NodeNumber, uint32_t> end_positions_{&workspace_};
  std::map<std::string_view, Found> by_type_;
  uint64_t edge_count_ = 0;
  Reservation memory_;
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

std::vector<std::optional<Edge>> ReadEdgesById::run(const ShardView& view) const {
  std::map<EdgeId, std::vector<size_t>> by_ends;  // Parallel edges are located together.
  for (size_t i = 0; i < ids.size(); ++i)
    by_ends[{ids[i].source, ids[i].type, ids[i].target}].push_back(i);
  std::vector<EdgePlace> places;
  std::vector<size_t> positions;
  for (const auto& [ends, wanted] : by_ends) {
    view.context.budget.check();
    const std::vector<ParallelEdge> parallel =
        find_parallel_edges(view.snapshot, ends.source, ends.type, ends.target);
    for (const size_t i : wanted) {
      const uint64_t at = count_before(parallel, ids[i].ordinal);
      if (at == parallel.size() || parallel[at].ordinal != ids[i].ordinal) continue;
      places.push_back(parallel[at].place);
      positions.push_back(i);
    }
  }
  std::vector<Edge> edges = read_edges(view.context, places, keys);
  std::vector<std::optional<Edge>> found(ids.size());
  for (size_t i = 0; i < edges.size(); ++i)
    found[positions[i]].emplace(std::move(edges[i])).properties.erase(kForeignKey);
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
  Expander expander(*this, view);
  uint64_t done = 0;
  while (done < frontier.size() && expander.edge_count() < most_edges) {
    const uint64_t size = query::next_batch_size(done, expander.edge_count(), most_edges);
    const uint64_t first = std::exchange(done, std::min(done + size, frontier.size()));
    expander.add({first, done});
  }
  return expander.finish(done);
}

uint64_t EstimateNodes::run(const ShardView& view) const {
  return query::estimate_nodes(view.context, view.snapshot, {.condition = own(condition)});
}

query::EdgeCounts EstimateEdges::run(const ShardView& view) const {
  query::Workspace workspace(view.context, view.snapshot);
  const query::EdgeRestriction none;
  return query::Adjacency(workspace, step, none).counts();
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

std::string TallyAtTargets::run(const ShardView& view) const {
  return query::tally_groups_without(view.context, view.snapshot, aggregate,
                                     {query::Attribute::Of::target, kForeignKey});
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

std::string ReadConstraints::run(const ShardView& view) const {
  return encode_constraints(view.snapshot.constraints());
}

std::vector<std::vector<NodeOrEdge>> FindEqual::run(const ShardView& view) const {
  std::vector<std::vector<NodeOrEdge>> found;
  const auto add = [&](const auto& elements) {
    for (const auto& element : elements) {
      if (found.back().size() < 2 && view.shard.owns(ConstrainedElement(element).owner()))
        found.back().emplace_back(element);
    }
  };
  for (const auto& [of_edges, seek] : seeks) {
    view.context.budget.check();
    found.emplace_back();

    of_edges ? add(read_edges(view.context, seek_edges(view.context, view.snapshot, seek)))
             : add(read_nodes(view.context, view.snapshot,
                              seek_nodes(view.context, view.snapshot, seek)));
  }
  return found;
}

std::vector<uint64_t> CheckConstraint::run(const ShardView& view) const {
  check_whole_graph(view.context, view.snapshot, constraint);
  std::vector<uint64_t> hashes;
  if (constraint.kind != Constraint::Kind::unique) return hashes;
  Reservation memory(view.context.budget);
  for_each_own_values(view, constraint, [&](const Properties& values) {
    memory.grow(3 * sizeof(uint64_t));
    hashes.push_back(hash_values(values));
  });
  return hashes;
}

std::vector<Properties> ListValues::run(const ShardView& view) const {
  std::vector<Properties> found;
  for_each_own_values(view, constraint, [&](const Properties& values) {
    if (std::ranges::binary_search(hashes, hash_values(values))) found.push_back(values);
  });
  return found;
}

uint64_t NextGenerated::run(const ShardView& view) const { return view.snapshot.next_generated(); }

std::string encode_operation(const Operation& operation) { return encode(operation); }

bool is_quick(const Operation& operation) {
  return std::visit(
      [](const auto& chosen) {
        if constexpr (requires { chosen.is_quick(); }) return chosen.is_quick();
        return false;
      },
      operation);
}

std::string run_operation(std::string_view operation, const ShardView& view) {
  return std::visit([&](const auto& chosen) { return encode(chosen.run(view)); },
                    decode<Operation>(operation));
}

}  // namespace zipgraph::cluster
