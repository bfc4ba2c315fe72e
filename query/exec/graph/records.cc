#include "query/exec/graph/records.h"

#include "base/quick_scope.h"
#include "base/sort_unique.h"

namespace zipgraph::query {

namespace {

constexpr TypeSet kAnyElement = kElementTypes | TypeSet{Type::node_record, Type::edge_record};

// Calls `visit` with each node, edge or record in the value.
template <typename Visit>
void for_each_element(const RuntimeValue& value, const Visit& visit) {
  if (!value.holds_elements()) return;
  if (kAnyElement.contains(value.type())) return visit(value);
  if (value.is(Type::map)) {
    for (const auto& [key, member] : value.as_map()) for_each_element(member, visit);
  } else {
    for (const RuntimeValue& item : value.as_list()) for_each_element(item, visit);
  }
}

template <typename Replace>
RuntimeValue with_elements_replaced(const RuntimeValue& value, const Replace& replace) {
  if (!value.holds_elements()) return value;
  if (kAnyElement.contains(value.type())) return replace(value);
  if (value.is(Type::map)) {
    RuntimeMap members;
    for (const auto& [key, member] : value.as_map())
      members.emplace_back(key, with_elements_replaced(member, replace));
    return RuntimeValue::map(std::move(members));
  }
  RuntimeList items;
  for (const RuntimeValue& item : value.as_list())
    items.push_back(with_elements_replaced(item, replace));
  return value.is(Type::path) ? RuntimeValue::path(std::move(items))
                              : RuntimeValue::list(std::move(items));
}

template <typename Replace>
Chunk with_elements_replaced(const Chunk& rows, const Slots& slots, Budget& budget,
                             const Replace& replace) {
  Chunk replaced = rows;
  for (const Slot slot : slots) {
    const ValueVector& column = rows.columns[slot];
    if (!column || std::ranges::none_of(column.values(), &RuntimeValue::holds_elements)) continue;
    replaced.columns[slot] = ValueVector(budget, rows.size);
    for (size_t row = 0; row < rows.size; ++row)
      replaced.columns[slot].push_back(with_elements_replaced(column[row], replace));
  }
  return replaced;
}

// Reads each of a chunk's nodes and edges once.
class RecordTable {
 public:
  RecordTable(GraphAccess& graph, RecordContents contents)
      : graph_(graph), memory_(graph.context().budget) {
    if (contents == RecordContents::ids) keys_.emplace();
  }

  void want(const RuntimeValue& element) {
    memory_.add_bytes(sizeof(uint64_t));
    if (element.is(Type::node)) nodes_.push_back(element.as_node());
    if (element.is(Type::edge)) edges_.push_back(element.as_edge());
  }

  bool empty() const { return nodes_.empty() && edges_.empty(); }

  void read() {
    sort_unique(nodes_);
    sort_unique(edges_);
    read_all_nodes();
    read_all_edges();
  }

  RuntimeValue record_of(const RuntimeValue& element) const {
    if (element.is(Type::node))
      return node_records_[std::ranges::lower_bound(nodes_, element.as_node()) - nodes_.begin()];
    if (element.is(Type::edge))
      return edge_records_[std::ranges::lower_bound(edges_, element.as_edge()) - edges_.begin()];
    return element;
  }

 private:
  void keep(RuntimeValue record, RuntimeList& records) {
    memory_.add(record);
    records.push_back(std::move(record));
  }

  void read_all_nodes() {
    const auto is_live = [&](NodeNumber node) {
      return graph_.live_node(RuntimeValue::node(node)).has_value();
    };
    std::vector<NodeNumber> live;
    std::ranges::copy_if(nodes_, std::back_inserter(live), is_live);
    if (!keys_) graph_.reads().add_nodes(live, keys_);
    std::vector<Node> found = read_nodes(graph_.context(), graph_.snapshot(), live, keys_);
    auto next = found.begin();
    for (const NodeNumber node : nodes_)
      keep(RuntimeValue::record(is_live(node) ? std::move(*next++) : Node{graph_.id_of(node)}),
           node_records_);
  }

  void read_all_edges() {
    std::vector<EdgePlace> places;
    std::vector<bool> is_live;
    for (const EdgeRef edge : edges_) {
      const std::optional<EdgePlace> place = graph_.edges().place_of(edge);
      is_live.push_back(place.has_value());
      if (place) places.push_back(*place);
    }
    std::vector<IdentifiedEdge> found =
        read_identified_edges(graph_.context(), graph_.snapshot(), places, keys_);
    auto next = found.begin();
    for (size_t i = 0; i < edges_.size(); ++i) {
      const EdgeId id = is_live[i] ? EdgeId() : graph_.id_of(edges_[i]);
      keep(RuntimeValue::record(is_live[i]
                                    ? std::move(*next++)
                                    : IdentifiedEdge{{id.source, id.type, id.target}, id.ordinal}),
           edge_records_);
    }
  }

  GraphAccess& graph_;
  KeyChoice keys_;
  std::vector<NodeNumber> nodes_;
  std::vector<EdgeRef> edges_;
  RuntimeList node_records_;
  RuntimeList edge_records_;
  ValueMemory memory_;
};

RuntimeValue element_for(const RuntimeValue& record, GraphAccess& graph) {
  if (record.is(Type::node_record))
    return RuntimeValue::node(graph.number_for(record.as_node_record().id));
  const EdgeId id = record.as_edge_record().id();
  if (const Transaction* transaction = graph.reads().transaction())
    transaction->snapshot_for({.edges = {{id.source, id.type, id.target}}});
  const std::optional<EdgePlace> place = locate_edge(graph.snapshot(), id);
  return RuntimeValue::edge(
      place ? graph.edges().ref_of(*place)
            : graph.edges().add(id, graph.number_for(id.source), graph.number_for(id.target)));
}

}  // namespace

Chunk to_records(const Chunk& rows, const Slots& slots, RecordContents contents,
                 GraphAccess& graph) {
  RecordTable table(graph, contents);
  for (const Slot slot : slots) {
    if (!rows.columns[slot]) continue;
    for (const RuntimeValue& value : rows.columns[slot].values())
      for_each_element(value, [&](const RuntimeValue& element) { table.want(element); });
  }
  if (table.empty()) return rows;
  table.read();
  return with_elements_replaced(
      rows, slots, graph.context().budget,
      [&](const RuntimeValue& element) { return table.record_of(element); });
}

Chunk from_records(const Chunk& rows, const Slots& slots, GraphAccess& graph) {
  return with_elements_replaced(
      rows, slots, graph.context().budget,
      [&](const RuntimeValue& record) { return element_for(record, graph); });
}

}  // namespace zipgraph::query
