#pragma once

#include <bitset>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/recent/patricia_trie.h"
#include "layout/graph/edge_file.h"

namespace zipgraph {

// Identifies a node across all segments and the LogStore. Numbers are dense, and only meaningful
// within one snapshot.
using NodeNumber = uint64_t;

struct LoggedNode {
  std::string id;
  NodeNumber number = 0;
  std::string record;
};

struct LoggedEdge {
  // Both arrays are indexed by layout::Side: the source, then the target.
  NodeNumber ends[2] = {};
  std::string ids[2];
  std::string type;
  int64_t time = 0;
  std::string record;
  uint64_t insertion = 0;
};

struct LoggedType {
  std::string name;
  uint64_t edges = 0;
};

// Consecutive edges in one of the LogStore's sort orders.
struct LoggedEdges {
  const PatriciaTrie<LoggedEdge>* order = nullptr;
  Range ranks;

  uint64_t size() const { return ranks.size(); }
  const LoggedEdge& operator[](uint64_t i) const { return order->at(ranks.begin + i); }
  template <typename Visit>
  void for_each(Visit visit) const {
    order->for_each(ranks, visit);
  }
};

// The nodes and edges written since the last flush, uncompressed. A copy is a frozen snapshot.
class LogStore {
 public:
  // Returns the nodes in id order.
  const PatriciaTrie<LoggedNode>& nodes() const { return nodes_by_id_; }
  const LoggedNode* find(std::string_view id) const;
  const LoggedNode* find(NodeNumber number) const;

  // Returns the types in name order.
  const PatriciaTrie<LoggedType>& types() const { return types_; }
  // These return edges ordered by the number of the node on `side`, type, time descending,
  // neighbour's id and insertion.
  LoggedEdges edges(layout::Side side = layout::kForward) const;
  LoggedEdges edges(layout::Side side, NodeNumber node) const;
  LoggedEdges edges(layout::Side side, NodeNumber node, std::string_view type) const;
  // These return edges ordered by type, time descending and insertion.
  LoggedEdges between(NodeNumber source, NodeNumber target) const;
  LoggedEdges between(NodeNumber source, NodeNumber target, std::string_view type) const;

  // Returns false only if no node or edge here has a property with this key.
  bool may_have_key(std::string_view key) const;

  void put(LoggedNode node);
  void erase(const LoggedNode& node);
  // Adds the edge, and assigns its `insertion`.
  void add(LoggedEdge edge);
  void erase(const LoggedEdge& edge);

 private:
  void count_type(const std::string& name, int change);
  void note_keys(std::string_view record);

  PatriciaTrie<LoggedNode> nodes_by_id_;
  PatriciaTrie<LoggedNode> nodes_by_number_;
  PatriciaTrie<LoggedEdge> edges_[2];
  PatriciaTrie<LoggedEdge> edges_by_ends_;
  PatriciaTrie<LoggedType> types_;
  uint64_t insertions_ = 0;
  std::bitset<512> key_hashes_;  // Has a bit set for each key that has been written.
};

}  // namespace zipgraph
