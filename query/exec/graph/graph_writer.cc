#include "query/exec/graph/graph_writer.h"

#include "base/sort_unique.h"
#include "engine/edge_list.h"
#include "query/expr/status.h"

namespace zipgraph::query {

// Returns whether it counts as a property that is set.
bool GraphWriter::assign(Properties& properties, const std::string& key,
                         const RuntimeValue& value) {
  if (value.is_null()) return properties.erase(key) != 0;
  std::optional<Value> stored = value.to_stored();
  if (!stored) {
    fail_with(status::kTypeError,
              "the property {} cannot hold this {}; a property holds no map, node, relationship or "
              "path, and no null in a list",
              quote(key), name_of(value.type()));
  }
  properties.insert_or_assign(key, std::move(*stored));
  return true;
}

bool GraphWriter::assign(Edge& edge, const std::string& key, const RuntimeValue& value) {
  if (key != kImpliedEdgeKey) return assign(edge.properties, key, value);
  const bool had_time =
      std::exchange(edge.time, value.is(Type::integer) ? value.as_integer() : 0) != 0;
  return assign(edge.properties, key, edge.time != 0 ? RuntimeValue() : value) || had_time ||
         edge.time != 0;
}

NodeNumber GraphWriter::create_node(std::vector<std::string> labels, const RuntimeMap& properties) {
  sort_unique(labels);
  counts_[WriteCounts::labels_added] += labels.size();
  Node node{.labels = std::move(labels)};
  for (const auto& [key, value] : properties)
    counts_[WriteCounts::properties_set] += assign(node.properties, key, value) ? 1 : 0;
  const Snapshot& now = graph_.snapshot();
  const std::string id = transaction_.generate_node(std::move(node));
  graph_.note_write();
  ++counts_[WriteCounts::nodes_created];
  return now.locate(id).value().number;
}

EdgeRef GraphWriter::create_edge(NodeNumber source, std::string type, NodeNumber target,
                                 const RuntimeMap& properties) {
  graph_.require_live(source);
  graph_.require_live(target);
  Edge edge{graph_.id_of(source), std::move(type), graph_.id_of(target)};
  for (const auto& [key, value] : properties)
    counts_[WriteCounts::properties_set] += assign(edge, key, value) ? 1 : 0;
  EdgeRegistry& edges = graph_.edges();
  EdgeId id = transaction_.create_edge(edge);
  graph_.note_write();
  ++counts_[WriteCounts::edges_created];
  return edges.add(std::move(id), source, target);
}

// Reading the record writes whatever was edited before.
void GraphWriter::edit(const RuntimeValue& element) {
  if (edited_.datum().is_same(element.datum())) return;
  if (element.is(Type::node)) {
    node_ = graph_.read(element.as_node());
  } else {
    edge_ = graph_.read(element.as_edge());
  }
  edited_ = element;
  graph_.defer_until_read([this] {
    const bool is_node = std::exchange(edited_, {}).is(Type::node);
    if (!std::exchange(is_changed_, false)) return;
    if (is_node) {
      transaction_.put_node(node_);
    } else {
      transaction_.put_edge(edge_);
    }
    graph_.note_write();
  });
}

void GraphWriter::set_property(const RuntimeValue& element, const std::string& key,
                               const RuntimeValue& value) {
  edit(element);
  if (!(element.is(Type::node) ? assign(node_.properties, key, value) : assign(edge_, key, value)))
    return;
  is_changed_ = true;
  ++counts_[WriteCounts::properties_set];
}

void GraphWriter::keep_only_properties(const RuntimeValue& element, const RuntimeValue& map) {
  edit(element);
  for (const auto& [key, value] :
       element.is(Type::node) ? Properties(node_.properties) : all_properties(edge_)) {
    if (map.find(key) == nullptr) set_property(element, key, {});
  }
}

void GraphWriter::set_label(NodeNumber node, const std::string& label, bool is_present) {
  edit(RuntimeValue::node(node));
  const auto place = std::ranges::lower_bound(node_.labels, label);
  if ((place != node_.labels.end() && *place == label) == is_present) return;
  is_present ? node_.labels.insert(place, label) : node_.labels.erase(place);
  is_changed_ = true;
  ++counts_[is_present ? WriteCounts::labels_added : WriteCounts::labels_removed];
}

uint64_t GraphWriter::degree_of(NodeNumber node) {
  return count_edges(graph_.snapshot(), node, {Direction::both});
}

void GraphWriter::delete_now(NodeNumber node, uint64_t degree) {
  QuickScope::spend(degree * sizeof(EdgeId));
  transaction_.delete_node(graph_.id_of(node));
  graph_.note_write();
  ++counts_[WriteCounts::nodes_deleted];
  counts_[WriteCounts::edges_deleted] += degree;
}

void GraphWriter::remove(NodeNumber node, bool detaches) {
  if (graph_.live_node(RuntimeValue::node(node))) {
    graph_.reads().add_edges_of({&node, 1}, Direction::both, {});
    graph_.note_deleted(node, graph_.id_of(node));
  } else if (!detaches || still_attached_.erase(node) == 0) {
    return;
  }
  const uint64_t degree = degree_of(node);
  if (detaches || degree == 0) return delete_now(node, degree);
  still_attached_.insert(node);
}

void GraphWriter::remove(EdgeRef edge) {
  if (!graph_.edges().place_of(edge)) return;
  transaction_.delete_edge(graph_.id_of(edge));
  graph_.note_write();
  ++counts_[WriteCounts::edges_deleted];
}

void GraphWriter::remove_freed_nodes() {
  std::erase_if(still_attached_, [&](NodeNumber node) {
    graph_.workspace().tick();
    if (degree_of(node) != 0) return false;
    delete_now(node, 0);
    return true;
  });
}

void GraphWriter::finish() {
  graph_.snapshot();
  remove_freed_nodes();
  if (still_attached_.empty()) return;
  throw Error(
      ErrorCode::conflict,
      fmt::format(
          "the node {} cannot be deleted, since it still has relationships; use DETACH DELETE",
          quote(graph_.id_of(*still_attached_.begin()))),
      status::kConstraintValidationFailed);
}

}  // namespace zipgraph::query
