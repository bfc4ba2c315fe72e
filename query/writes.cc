#include "query/writes.h"

#include <algorithm>

#include "base/error.h"
#include "engine/edge_list.h"

namespace zipgraph::query {
namespace {

void apply(const PropertyPatch& patch, Properties& properties) {
  for (const std::string& key : patch.removed) properties.erase(key);
  for (const auto& [key, value] : patch.set) properties.insert_or_assign(key, value);
}

std::vector<Edge> find_edges(const gpu::Context& context, const Snapshot& snapshot,
                             const EdgeKey& key) {
  const std::optional<NodePlace> source = snapshot.locate(key.source);
  if (!source) return {};
  const EdgeFilter filter{.types = {key.type},
                          .neighbors = {key.target},
                          .min_time = key.time.value_or(INT64_MIN),
                          .max_time = key.time.value_or(INT64_MAX)};
  return list_edges(context, snapshot, source->number, filter).edges;
}

}  // namespace

std::string describe(const EdgeKey& key) {
  return fmt::format("{} edge from {} to {}{}", quote(key.type), quote(key.source),
                     quote(key.target), key.time ? fmt::format(" at time {}", *key.time) : "");
}

void require_node(const gpu::Context& context, const Snapshot& snapshot, const std::string& id,
                  const Selector& selector) {
  if (!snapshot.locate(id)) {
    fail(ErrorCode::conflict, "the precondition fails: there is no node {}", quote(id));
  }
  const Condition& condition = selector.condition;
  if ((selector.ids && std::ranges::count(*selector.ids, id) == 0) ||
      (!condition.is_always_true() && !condition.holds(*read_node(context, snapshot, id)))) {
    fail(ErrorCode::conflict, "the precondition does not hold for the node {}", quote(id));
  }
}

void require_edges(const gpu::Context& context, const Snapshot& snapshot, const EdgeKey& key,
                   const Condition& condition) {
  const std::vector<Edge> edges = find_edges(context, snapshot, key);
  if (edges.empty()) {
    fail(ErrorCode::conflict, "the precondition fails: there is no {}", describe(key));
  }
  if (!std::ranges::all_of(edges, [&](const Edge& edge) { return condition.holds(edge); })) {
    fail(ErrorCode::conflict, "the precondition does not hold for the {}", describe(key));
  }
}

bool patch_node(const gpu::Context& context, Transaction& transaction, const std::string& id,
                const NodePatch& patch) {
  std::optional<Node> node = read_node(context, transaction.snapshot(), id);
  if (!node) return false;
  if (patch.labels) node->labels = *patch.labels;
  apply(patch.properties, node->properties);
  transaction.put_node(*node);
  return true;
}

bool clear_node(Transaction& transaction, const std::string& id) {
  if (!transaction.snapshot().locate(id)) return false;
  transaction.put_node({id});
  return true;
}

uint64_t put_edge(Transaction& transaction, const Edge& edge) {
  const uint64_t replaced = transaction.delete_edges({edge.source, edge.type, edge.target});
  transaction.add_edge(edge);
  return replaced;
}

uint64_t patch_edges(const gpu::Context& context, Transaction& transaction, const EdgeKey& key,
                     const EdgePatch& patch) {
  std::vector<Edge> edges = find_edges(context, transaction.snapshot(), key);
  transaction.delete_edges(key);
  for (Edge& edge : edges) {
    edge.type = patch.type.value_or(edge.type);
    edge.time = patch.time.value_or(edge.time);
    apply(patch.properties, edge.properties);
    transaction.add_edge(edge);
  }
  return edges.size();
}

}  // namespace zipgraph::query
