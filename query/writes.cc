#include "query/writes.h"

#include <algorithm>

#include "base/error.h"
#include "engine/edge_list.h"
#include "query/filtering/clause.h"

namespace zipgraph::query {
namespace {

void apply(const PropertyPatch& patch, Properties& properties) {
  for (const std::string& key : patch.removed) properties.erase(key);
  for (const auto& [key, value] : patch.set) properties.insert_or_assign(key, value);
}

// Returns the most steps that a clause's tests of text take on a node or an edge.
template <typename Element>
uint64_t matching_steps(const Clause& clause, const Element& element) {
  uint64_t steps = 0;
  for (const Clause& part : clause.parts) steps += matching_steps(part, element);
  if (!clause.predicate || clause.predicate->text() == nullptr) return steps;
  const std::optional<Value> value = value_at(element, clause.key);
  std::string encoded;
  if (value) put_property(encoded, {}, *value);
  return steps + clause.predicate->text()->program_size() * encoded.size();
}

// A precondition runs where every other write waits for it, and matching cannot be interrupted.
void check_cost(uint64_t steps) {
  constexpr uint64_t kMostSteps = uint64_t{1} << 25;
  if (steps <= kMostSteps) return;
  fail(ErrorCode::resource_limit,
       "the precondition's patterns are too large for this much text: they could take {} steps, "
       "and may take {}",
       steps, kMostSteps);
}

}  // namespace

std::vector<Edge> find_edges(const gpu::Context& context, const Snapshot& snapshot,
                             const EdgeKey& key) {
  const std::optional<NodePlace> source = snapshot.locate(key.source);
  if (!source) return {};
  return list_edges(context, snapshot, source->number, key.filter()).edges;
}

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
  const Node node = condition.is_always_true() ? Node() : *read_node(context, snapshot, id);
  check_cost(matching_steps(condition.root(), node));
  if ((selector.ids && std::ranges::count(*selector.ids, id) == 0) || !condition.holds(node)) {
    fail(ErrorCode::conflict, "the precondition does not hold for the node {}", quote(id));
  }
}

void require_edges(const gpu::Context& context, const Snapshot& snapshot, const EdgeKey& key,
                   const Condition& condition) {
  const std::vector<Edge> edges = find_edges(context, snapshot, key);
  if (edges.empty()) {
    fail(ErrorCode::conflict, "the precondition fails: there is no {}", describe(key));
  }
  uint64_t steps = 0;
  for (const Edge& edge : edges) {
    check_cost(steps += matching_steps(condition.root(), edge));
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
  // Edges that keep their time keep their places among parallel ones, which cursors rely on.
  std::stable_partition(edges.begin(), edges.end(), [&](const Edge& edge) {
    return edge.time == patch.time.value_or(edge.time);
  });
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
