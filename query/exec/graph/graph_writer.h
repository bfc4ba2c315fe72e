#pragma once

#include "query/exec/graph/graph_access.h"
#include "query/exec/graph/write_counts.h"

namespace zipgraph::query {

// Makes a statement's changes. Those to one node or edge that come one after another become one
// write.
class GraphWriter {
 public:
  // `graph` must read the state of `transaction`. All three must outlive this object.
  GraphWriter(Transaction& transaction, GraphAccess& graph, WriteCounts& counts)
      : transaction_(transaction), graph_(graph), counts_(counts) {}

  Transaction& transaction() { return transaction_; }

  NodeNumber create_node(std::vector<std::string> labels, const RuntimeMap& properties);
  EdgeRef create_edge(NodeNumber source, std::string type, NodeNumber target,
                      const RuntimeMap& properties);

  // `element` is a node or an edge. A null value removes the property.
  void set_property(const RuntimeValue& element, const std::string& key, const RuntimeValue& value);
  void keep_only_properties(const RuntimeValue& element, const RuntimeValue& map);
  void set_label(NodeNumber node, const std::string& label, bool is_present);

  // Both do nothing if it is deleted already. Unless it is detached, a node must have lost its
  // edges by the time of finish().
  void remove(NodeNumber node, bool detaches);
  void remove(EdgeRef edge);

  // Deletes the nodes that have now lost their last edge.
  void remove_freed_nodes();
  // Must be called at the end of the statement.
  void finish();

 private:
  void edit(const RuntimeValue& element);
  bool assign(Properties& properties, const std::string& key, const RuntimeValue& value);
  bool assign(Edge& edge, const std::string& key, const RuntimeValue& value);
  uint64_t degree_of(NodeNumber node);
  void delete_now(NodeNumber node, uint64_t degree);

  Transaction& transaction_;
  GraphAccess& graph_;
  WriteCounts& counts_;
  // What is being changed, which is null between writes, and its record.
  RuntimeValue edited_;
  Node node_;
  IdentifiedEdge edge_;
  bool is_changed_ = false;
  std::set<NodeNumber> still_attached_;
};

}  // namespace zipgraph::query
