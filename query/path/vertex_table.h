#pragma once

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
    if (group >= groups_.size() || groups_[group].slots.empty()) return kNoVertex;
    return groups_[group].slots[slot_of(groups_[group], node)];
  }
  // A new vertex's number is size() - 1.
  Vertex add(NodeNumber node, uint32_t state, uint32_t group) {
    if (group >= groups_.size() || groups_[group].room == 0) grow(group);
    Vertex& slot = groups_[group].slots[slot_of(groups_[group], node)];
    if (slot != kNoVertex) return slot;
    append(node, state);
    --groups_[group].room;
    return slot = static_cast<Vertex>(size() - 1);
  }

 private:
  // Open addressing, until an array over all nodes is hardly larger.
  struct Group {
    Vector<Vertex> slots;
    uint64_t room = 0;
    bool is_direct = false;
  };

  uint64_t slot_of(const Group& group, NodeNumber node) const {
    if (group.is_direct) return node;
    const uint64_t mask = group.slots.size() - 1;
    uint64_t slot = (node * 0x9E3779B97F4A7C15 >> 32) & mask;
    while (group.slots[slot] != kNoVertex && nodes_[group.slots[slot]] != node) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }
  void grow(uint32_t number);
  void append(NodeNumber node, uint32_t state);

  Workspace* workspace_;
  Vector<NodeNumber> nodes_;
  Vector<uint16_t> states_;
  std::vector<Group> groups_;
};

}  // namespace zipgraph::query
