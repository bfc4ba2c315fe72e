#include "query/writes.h"

#include <algorithm>

#include "base/error.h"
#include "engine/edge_list.h"
#include "query/filtering/clause.h"
#include "query/filtering/equality_seek.h"

namespace zipgraph::query {
namespace {

void apply(const PropertyPatch& patch, Properties& properties) {
  for (const std::string& key : patch.removed) properties.erase(key);
  for (const auto& [key, value] : patch.set) properties.insert_or_assign(key, value);
}

void append_keys(const Clause& clause, std::vector<std::string>& keys) {
  if (clause.kind > Clause::Kind::label) keys.push_back(clause.key);
  for (const Clause& part : clause.parts) append_keys(part, keys);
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
  std::optional<Node> node = transaction.node(context, id);
  if (!node) return false;
  if (patch.labels) node->labels = *patch.labels;
  apply(patch.properties, node->properties);
  transaction.put_node(*node);
  return true;
}

bool clear_node(Transaction& transaction, const std::string& id) {
  if (!transaction.snapshot_for({.nodes = {id}}).locate(id)) return false;
  transaction.put_node({id});
  return true;
}

uint64_t put_edge(Transaction& transaction, const Edge& edge) {
  const EdgeKey key{edge.source, edge.type, edge.target};
  const std::vector<ParallelEdge> replaced = find_parallel_edges(
      transaction.snapshot_for({.edges = {key}}), edge.source, edge.type, edge.target);
  if (replaced.size() > 1) transaction.delete_edges(key);
  replaced.empty() ? transaction.add_edge(edge) : transaction.put_edge({edge, replaced[0].ordinal});
  return replaced.size();
}

uint64_t patch_edges(const gpu::Context& context, Transaction& transaction, const EdgeKey& key,
                     const EdgePatch& patch) {
  std::vector<IdentifiedEdge> edges = transaction.edges_of(context, key.source, key.filter());
  const bool changes_type = patch.type && *patch.type != key.type;
  // Edges are written in the order of their ordinals, so that none has to look for its place.
  std::ranges::sort(edges, {}, &IdentifiedEdge::ordinal);
  if (edges.size() > 1 || changes_type) transaction.delete_edges(key);
  for (IdentifiedEdge& edge : edges) {
    edge.type = patch.type.value_or(edge.type);
    edge.time = patch.time.value_or(edge.time);
    apply(patch.properties, edge.properties);
    changes_type ? transaction.add_edge(edge) : transaction.put_edge(edge);
  }
  return edges.size();
}

const Snapshot& snapshot_for_search(const Transaction& transaction, const Search& search) {
  const Subject& subject = search.subject;
  std::vector<std::string> labels;
  if (subject.of_edges) labels = subject.types;
  Seek seek;
  for (const Clause& part : conjuncts_of(subject.where.root())) {
    if (part.kind == Clause::Kind::label && !subject.of_edges) labels = {part.key};
    if (is_seekable(part) && part.predicate->choices().size() == 1) {
      seek.properties.emplace(part.key, part.predicate->choices()[0]);
    }
  }
  KeyChoice keys = search.properties;
  if (keys) {
    append_keys(subject.where.root(), *keys);
    for (const OrderKey& key : search.order_by) keys->push_back(key.key);
  }
  const auto read = [&](const std::string& label) -> const Snapshot& {
    seek.label = label;
    return seek.properties.empty() ? transaction.snapshot_for_scan({subject.of_edges, label, keys})
                                   : transaction.snapshot_for_seek(subject.of_edges, seek);
  };
  if (labels.empty()) return read("");
  for (const std::string& label : std::span(labels).subspan(1)) read(label);
  return read(labels[0]);
}

}  // namespace zipgraph::query
