#pragma once

#include <optional>

#include "base/hash_table.h"
#include "query/path/workspace.h"

namespace zipgraph::query {

// The vertices of a product graph, (node, state), numbered as they are met.
class VertexTable {
 public:
  using Vertex = uint32_t;
  static constexpr Vertex kNoVertex = ~Vertex{0};

  explicit VertexTable(Workspace& workspace)
      : workspace_(&workspace), nodes_(&workspace), states_(&workspace) {}

  uint64_t size() const { return nodes_.size(); }
  NodeNumber node(Vertex vertex) const { return nodes_[vertex]; }
  uint32_t state(Vertex vertex) const { return states_[vertex]; }

  // States that share a `group` share their vertices; the first to add one gives it its state.
  Vertex find(NodeNumber node, uint32_t group) const {
    if (group >= groups_.size()) return kNoVertex;
    const Group& found = groups_[group];
    if (!found.by_node.empty()) return found.by_node[node];
    return found.hashed ? (*found.hashed)[place_of(*found.hashed, node)].vertex : kNoVertex;
  }
  // Returns the vertex, and adds it if it is new. A new vertex's number is size() - 1.
  Vertex add(NodeNumber node, uint32_t state, uint32_t group) {
    if (group >= groups_.size() || !groups_[group].has_room()) grow(group);
    Group& found = groups_[group];
    if (!found.by_node.empty()) {
      Vertex& vertex = found.by_node[node];
      if (vertex == kNoVertex) vertex = append(node, state);
      return vertex;
    }
    Table& table = *found.hashed;
    const uint64_t place = place_of(table, node);
    if (table[place].is_free()) table.set(place, {append(node, state)});
    return table[place].vertex;
  }

 private:
  struct Slot {
    Vertex vertex = kNoVertex;

    bool is_free() const { return vertex == kNoVertex; }
  };
  using Table = HashTable<Slot, Vector<Slot>>;

  // A group's vertices are hashed, until an array over all nodes would be hardly larger.
  struct Group {
    Vector<Vertex> by_node;
    std::optional<Table> hashed;

    bool has_room() const { return !by_node.empty() || (hashed && !hashed->is_crowded()); }
  };

  uint64_t place_of(const Table& table, NodeNumber node) const {
    return table.find(hash_word(node), [&](Slot slot) { return nodes_[slot.vertex] == node; });
  }
  void grow(uint32_t group_number);
  Vertex append(NodeNumber node, uint32_t state);

  Workspace* workspace_;
  Vector<NodeNumber> nodes_;
  Vector<uint16_t> states_;
  std::vector<Group> groups_;
};

}  // namespace zipgraph::query
