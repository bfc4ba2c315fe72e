#include "query/exec/graph/graph_access.h"

#include "query/expr/status.h"

namespace zipgraph::query {

GraphAccess::GraphAccess(std::shared_ptr<Workspace> workspace)
    : workspace_(std::move(workspace)), reads_(*workspace_), memory_(workspace_->context.budget) {}

void GraphAccess::require_live(NodeNumber node) {
  if (!live_node(RuntimeValue::node(node)))
    fail_with(status::kEntityNotFound, "the node {} has been deleted", quote(id_of(node)));
}

EdgePlace GraphAccess::require_place(EdgeRef edge) {
  const std::optional<EdgePlace> place = place_of(edge);
  if (!place)
    fail_with(status::kEntityNotFound, "the relationship {} has been deleted",
              quote(format_edge_id(id_of(edge))));
  return *place;
}

Node GraphAccess::read(NodeNumber node) {
  require_live(node);
  reads_.add_nodes({&node, 1}, std::nullopt);
  return std::move(workspace().read_nodes({&node, 1}, std::nullopt)[0]);
}

// Whatever found the edge has noted a read that covers its properties.
IdentifiedEdge GraphAccess::read(EdgeRef edge) {
  const EdgePlace place = require_place(edge);
  return std::move(read_edges({&place, 1}, std::nullopt)[0]);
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
  if (reads_.is_on()) note_nodes(elements, std::vector{key});
  read_property(elements, key, values);
  if (key == kImpliedNodeKey) add_implied_ids(elements, values);
  if (key == kImpliedEdgeKey) add_implied_times(elements, values);
  return values;
}

void GraphAccess::add_implied_ids(std::span<const RuntimeValue> elements, ValueVector& values) {
  for (size_t i = 0; i < elements.size(); ++i) {
    if (!elements[i].is(Type::node) || !values[i].is_null()) continue;
    if (const std::optional<Value> id = implied_id_value(id_of(elements[i].as_node())))
      values.set(i, RuntimeValue::from(*id));
  }
}

void GraphAccess::add_implied_times(std::span<const RuntimeValue> elements, ValueVector& values) {
  std::vector<size_t> positions;
  std::vector<EdgePlace> places;
  for (size_t i = 0; i < elements.size(); ++i) {
    if (!elements[i].is(Type::edge) || !values[i].is_null()) continue;
    positions.push_back(i);
    places.push_back(require_place(elements[i].as_edge()));
  }
  const std::vector<int64_t> times = times_of(places);
  for (size_t i = 0; i < times.size(); ++i) {
    if (times[i] != 0) values.set(positions[i], RuntimeValue::integer(times[i]));
  }
}

ValueVector GraphAccess::has_label(std::span<const RuntimeValue> elements,
                                   const std::string& label) {
  static const KeyChoice kNoKeys(std::in_place);
  if (reads_.is_on()) note_nodes(elements, kNoKeys);
  ValueVector values(context().budget);
  values.grow_to(elements.size());
  std::vector<size_t> positions;
  std::vector<NodeNumber> nodes;
  for (size_t i = 0; i < elements.size(); ++i) {
    if (!kElementTypes.contains(elements[i].type())) continue;
    values.set(i, RuntimeValue::boolean(elements[i].is(Type::edge) &&
                                        type_of(elements[i].as_edge()) == label));
    if (!live_node(elements[i])) continue;
    positions.push_back(i);
    nodes.push_back(elements[i].as_node());
  }
  workspace().read_fields(nodes, kNoKeys, [&](size_t i, const Field& field) {
    if (field.name == label && !label.empty())
      values.set(positions[i], RuntimeValue::boolean(true));
  });
  return values;
}

std::vector<std::string> GraphAccess::labels(NodeNumber node) {
  const KeyChoice no_keys(std::in_place);
  require_live(node);
  reads_.add_nodes({&node, 1}, no_keys);
  return std::move(workspace().read_nodes({&node, 1}, no_keys)[0].labels);
}

Properties GraphAccess::properties(const RuntimeValue& element) {
  return element.is(Type::node) ? all_properties(read(element.as_node()))
                                : all_properties(read(element.as_edge()));
}

// An id does not depend on a deferred write.
std::string GraphAccess::id_of(NodeNumber node) {
  const auto deleted = deleted_.find(node);
  return deleted != deleted_.end() ? deleted->second : workspace_->id_of(node);
}

std::pair<NodeNumber, NodeNumber> GraphAccess::ends_of(EdgeRef edge) {
  const EdgeOutline outline = outline_of(edge);
  return {outline.source, outline.target};
}

void GraphAccess::note_deleted(NodeNumber node, std::string id) {
  constexpr uint64_t kEntryBytes = 160;
  memory_.add_bytes(kEntryBytes + 2 * id.size());
  deleted_.emplace(node, std::move(id));
}

}  // namespace zipgraph::query
