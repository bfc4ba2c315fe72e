#include "cluster/query/sharded_workspace.h"

#include <algorithm>

#include "base/record.h"
#include "gpu/runtime/dispatch.h"

namespace zipgraph::cluster {
namespace {

using query::NodeList;
using query::NodeSpan;

const Snapshot& empty_snapshot() {
  static const Snapshot kEmpty;
  return kEmpty;
}

[[noreturn]] void fail_as_missing(const std::string& element) {
  fail(ErrorCode::internal, "two shards disagree about {}", element);
}

}  // namespace

ShardedWorkspace::ShardedWorkspace(const gpu::Context& work, std::shared_ptr<const Shards> of)
    : Workspace(gpu::host_of(work), empty_snapshot()), shards(std::move(of)) {}

uint64_t ShardedWorkspace::wave_size() const {
  constexpr uint64_t kItemBytes = 256;
  return std::clamp<uint64_t>(context.budget.memory_bytes() / 8 / kItemBytes, 256, 1 << 18);
}

void ShardedWorkspace::sort_by_id(std::span<NodeNumber> nodes) const {
  std::ranges::sort(nodes, [&](NodeNumber left, NodeNumber right) {
    return compare_ids(names.id_of(left), names.id_of(right)) < 0;
  });
}

Ids ShardedWorkspace::ids_of(NodeSpan nodes) const {
  Ids ids;
  ids.reserve(nodes.size());
  for (const NodeNumber node : nodes) ids.emplace_back(names.id_of(node));
  return ids;
}

void ShardedWorkspace::append_nodes(std::span<const JobResult> replies, NodeList& nodes) {
  for (const JobResult& reply : replies) {
    context.budget.check();
    for (const std::string& id : reply.result<Ids>()) nodes.push_back(names.node(id));
  }
}

void ShardedWorkspace::select_among(Ids ids, const query::Condition& condition, NodeList& chosen) {
  std::map<uint32_t, Select> selects;
  for (std::string& id : ids) {
    const auto entry = selects.try_emplace(shards->owner_of(id), Select{{Ids(), condition}}).first;
    entry->second.selector.ids->push_back(std::move(id));
  }
  append_nodes(shards->try_each(context, std::move(selects)), chosen);
}

NodeList ShardedWorkspace::select(const query::Selector& selector) {
  NodeList nodes(this);
  if (selector.ids) {
    select_among(*selector.ids, selector.condition, nodes);
  } else {
    append_nodes(shards->try_all(context, Select{selector}), nodes);
  }
  sort_unique_nodes(nodes);
  return nodes;
}

void ShardedWorkspace::keep_selected(const query::Selector& selector, NodeList& nodes) {
  NodeList kept(this);
  for (NodeSpan rest = nodes; !rest.empty();) {
    const NodeSpan wave = rest.first(std::min(rest.size(), wave_size()));
    select_among(ids_of(wave), selector.condition, kept);
    rest = rest.subspan(wave.size());
  }
  sort_unique_nodes(kept);
  nodes = std::move(kept);
}

// Each call is a round trip, whatever its size.
bool ShardedWorkspace::cost_as_much_as_select(uint64_t calls, uint64_t /*nodes*/) const {
  constexpr uint64_t kMostRoundTrips = 64;
  return calls > kMostRoundTrips;
}

// A failure is ignored, since the query may not need that shard.
double ShardedWorkspace::estimate(const query::Selector& selector) {
  const JobResult sample = shards->try_nearest(context, EstimateNodes{selector.condition});
  return sample.error ? RemoteNames::kNumberLimit
                      : (sample.result<uint64_t>() + 1.0) * shards->count();
}

std::vector<std::optional<std::string>> ShardedWorkspace::records_of(const Ids& ids,
                                                                     const KeyChoice& keys) {
  return shards->records(context, ids, keys);
}

std::vector<std::optional<Edge>> ShardedWorkspace::edges_of(std::span<const EdgeId> ids,
                                                            const KeyChoice& keys) {
  return shards->edges(context, ids, keys);
}

void ShardedWorkspace::read_fields(NodeSpan nodes, const KeyChoice& keys,
                                   const FieldReader::Visit& visit) {
  NodeList distinct = list(nodes);
  sort_unique_nodes(distinct);
  const std::vector<std::optional<std::string>> records = records_of(ids_of(distinct), keys);
  for (size_t i = 0; i < nodes.size(); ++i) {
    const std::optional<std::string>& record = records[query::position_of(distinct, nodes[i])];
    if (!record) fail_as_missing("the node " + quote(names.id_of(nodes[i])));
    for (ByteReader in(*record); !in.done();) visit(i, read_field(in));
  }
}

std::vector<Node> ShardedWorkspace::read_nodes(NodeSpan nodes, const KeyChoice& keys) {
  Ids ids = ids_of(nodes);
  const std::vector<std::optional<std::string>> records = records_of(ids, keys);
  std::vector<Node> found;
  for (size_t i = 0; i < ids.size(); ++i) {
    if (!records[i]) fail_as_missing("the node " + quote(ids[i]));
    found.emplace_back(decode_record(*records[i])).id = std::move(ids[i]);
  }
  return found;
}

std::vector<Edge> ShardedWorkspace::read_edges(std::span<const EdgePlace> edges,
                                               const KeyChoice& keys) {
  std::vector<EdgeId> ids;
  for (const EdgePlace& place : edges) ids.push_back(names.id_of_edge(place.edge));
  std::vector<Edge> found;
  for (std::optional<Edge>& edge : edges_of(ids, keys)) {
    if (!edge) fail_as_missing("the relationship " + quote(format_edge_id(ids[found.size()])));
    found.push_back(std::move(*edge));
  }
  return found;
}

std::vector<double> ShardedWorkspace::read_weights(std::span<const EdgePlace> edges,
                                                   const std::string& /*key*/) {
  std::vector<double> found;
  for (const EdgePlace& place : edges) found.push_back(weights.at(place.edge));
  return found;
}

query::Plan ShardedWorkspace::described(query::Plan plan) const {
  return query::Plan{"exchange_frontiers", {}, {std::move(plan)}}.with("shards",
                                                                       int64_t{shards->count()});
}

}  // namespace zipgraph::cluster
