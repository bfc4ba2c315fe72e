#include "query/exec/graph/graph_access.h"

#include "query/exec/graph/property_reader.h"
#include "query/expr/status.h"

namespace zipgraph::query {

GraphAccess::GraphAccess(const gpu::Context& context, std::shared_ptr<const Snapshot> start,
                         const Snapshot* now, size_t least_batch)
    : start_(std::move(start)),
      workspace_(context, now != nullptr ? *now : *start_),
      edges_(context, *start_, workspace_.snapshot),
      reads_(workspace_.snapshot),
      least_batch_(least_batch),
      memory_(context.budget) {}

void GraphAccess::require_live(NodeNumber node) {
  if (!live_node(RuntimeValue::node(node)))
    fail_with(status::kEntityNotFound, "the node {} has been deleted", quote(id_of(node)));
}

EdgePlace GraphAccess::require_place(EdgeRef edge) {
  const std::optional<EdgePlace> place = edges().place_of(edge);
  if (!place)
    fail_with(status::kEntityNotFound, "the relationship {} has been deleted",
              quote(format_edge_id(id_of(edge))));
  return *place;
}

Node GraphAccess::read(NodeNumber node) {
  require_live(node);
  reads_.add_nodes({&node, 1}, std::nullopt);
  return std::move(read_nodes(context(), snapshot(), {&node, 1})[0]);
}

// Whatever found the edge has noted a read that covers its properties.
IdentifiedEdge GraphAccess::read(EdgeRef edge) {
  const EdgePlace place = require_place(edge);
  return {std::move(read_edges(context(), {&place, 1})[0]), id_of(edge).ordinal};
}

void GraphAccess::note_nodes(std::span<const RuntimeValue> elements, const KeyChoice& keys) {
  std::vector<NodeNumber> nodes;
  for (const RuntimeValue& element : elements) {
    if (const std::optional<NodeNumber> node = live_node(element)) nodes.push_back(*node);
  }
  reads_.add_nodes(nodes, keys);
}

ValueVector GraphAccess::property(std::span<const RuntimeValue> elements, const std::string& key) {
  ValueVector values(context().budget);
  values.grow_to(elements.size());
  if (std::ranges::none_of(
          elements, [](const RuntimeValue& each) { return kElementTypes.contains(each.type()); }))
    return values;
  const Snapshot& now = snapshot();
  if (reads_.transaction() != nullptr) note_nodes(elements, std::vector{key});
  PropertyReader reader(context(), now, key, least_batch_, values);
  for (uint32_t i = 0; i < elements.size(); ++i) {
    if (elements[i].is(Type::edge)) reader.add(require_place(elements[i].as_edge()), i);
    if (!elements[i].is(Type::node)) continue;
    require_live(elements[i].as_node());
    reader.add(now.locate(elements[i].as_node()).value(), i);
  }
  reader.finish();
  if (key == kImpliedNodeKey) add_implied(elements, Type::node, values);
  if (key == kImpliedEdgeKey) add_implied(elements, Type::edge, values);
  return values;
}

void GraphAccess::add_implied(std::span<const RuntimeValue> elements, Type type,
                              ValueVector& values) {
  for (size_t i = 0; i < elements.size(); ++i) {
    if (!elements[i].is(type) || !values[i].is_null()) continue;
    if (type == Type::node) {
      if (const std::optional<Value> id = implied_id_value(id_of(elements[i].as_node())))
        values.set(i, RuntimeValue::from(*id));
    } else if (const int64_t time = time_at(require_place(elements[i].as_edge())); time != 0) {
      values.set(i, RuntimeValue::integer(time));
    }
  }
}

ValueVector GraphAccess::has_label(std::span<const RuntimeValue> elements,
                                   const std::string& label) {
  static const KeyChoice kNoKeys(std::in_place);
  const Snapshot& now = snapshot();
  if (reads_.transaction() != nullptr) note_nodes(elements, kNoKeys);
  ValueVector values(context().budget);
  values.grow_to(elements.size());
  FieldReader reader(context(), kNoKeys, [&](size_t i, const Field& field) {
    if (field.name == label && !label.empty()) values.set(i, RuntimeValue::boolean(true));
  });
  for (size_t i = 0; i < elements.size(); ++i) {
    if (!kElementTypes.contains(elements[i].type())) continue;
    values.set(i, RuntimeValue::boolean(elements[i].is(Type::edge) &&
                                        type_of(elements[i].as_edge()) == label));
    if (const std::optional<NodeNumber> node = live_node(elements[i]))
      reader.read(now.locate(*node).value(), i);
  }
  return values;
}

std::vector<std::string> GraphAccess::labels(NodeNumber node) {
  const KeyChoice no_keys(std::in_place);
  require_live(node);
  reads_.add_nodes({&node, 1}, no_keys);
  return std::move(read_nodes(context(), snapshot(), {&node, 1}, no_keys)[0].labels);
}

Properties GraphAccess::properties(const RuntimeValue& element) {
  return element.is(Type::node) ? all_properties(read(element.as_node()))
                                : all_properties(read(element.as_edge()));
}

// An id does not depend on a deferred write.
std::string GraphAccess::id_of(NodeNumber node) {
  const auto deleted = deleted_.find(node);
  return deleted != deleted_.end() ? deleted->second : workspace_.snapshot.id_of(node);
}

std::pair<NodeNumber, NodeNumber> GraphAccess::ends_of(EdgeRef edge) {
  const EdgeRegistry::Outline outline = edges_.outline_of(edge);
  return {outline.source, outline.target};
}

void GraphAccess::note_deleted(NodeNumber node, std::string id) {
  constexpr uint64_t kEntryBytes = 160;
  memory_.add_bytes(kEntryBytes + 2 * id.size());
  deleted_.emplace(node, std::move(id));
}

NodeNumber GraphAccess::number_for(const std::string& id) {
  constexpr NodeNumber kFirstMadeUp = uint64_t{1} << 62;
  if (reads_.transaction() != nullptr) reads_.transaction()->snapshot_for({.nodes = {id}});
  if (const std::optional<NodePlace> place = snapshot().locate(id)) return place->number;
  const auto [entry, is_new] = made_up_.try_emplace(id, kFirstMadeUp + made_up_.size());
  if (is_new) note_deleted(entry->second, id);
  return entry->second;
}

}  // namespace zipgraph::query
