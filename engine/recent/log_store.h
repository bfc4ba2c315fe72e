#pragma once

#include <bitset>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/budget.h"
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
  uint64_t ordinal = 0;  // It is 0 for an unnumbered edge. The record holds any other too.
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

class FreshValues;
struct ValueProbe;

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
  // neighbour's id, ordinal and insertion.
  LoggedEdges edges(layout::Side side = layout::kForward) const;
  LoggedEdges edges(layout::Side side, NodeNumber node) const;
  LoggedEdges edges(layout::Side side, NodeNumber node, std::string_view type) const;
  // These return edges ordered by type, time descending, ordinal and insertion.
  LoggedEdges between(NodeNumber source, NodeNumber target) const;
  LoggedEdges between(NodeNumber source, NodeNumber target, std::string_view type) const;

  // Returns false only if no node or edge here has a property with this key.
  bool may_have_key(std::string_view key) const;

  // These append, in no order, the nodes or the edges that a probe may find. They return false if
  // there are more than `most`.
  bool seek(const Budget& budget, const ValueProbe& probe, uint64_t most,
            std::vector<const LoggedNode*>& nodes) const;
  bool seek(const Budget& budget, const ValueProbe& probe, uint64_t most,
            std::vector<const LoggedEdge*>& edges) const;

  void put(LoggedNode node);
  void erase(const LoggedNode& node);
  // Adds the edge, and assigns its `insertion`.
  void add(LoggedEdge edge);
  void erase(const LoggedEdge& edge);

  // A cache of the ordinal that the next of some parallel edges will take, which spares a run of
  // additions from reading all the earlier ones. An ordinal of 0 means that it is not known.
  uint64_t next_ordinal(NodeNumber source, std::string_view type, NodeNumber target) const;
  void set_next_ordinal(NodeNumber source, std::string_view type, NodeNumber target,
                        uint64_t ordinal);

 private:
  void count_type(const std::string& name, int change);
  void note_keys(std::string_view record);

  PatriciaTrie<LoggedNode> nodes_by_id_;
  PatriciaTrie<LoggedNode> nodes_by_number_;
  PatriciaTrie<LoggedEdge> edges_[2];
  PatriciaTrie<LoggedEdge> edges_by_ends_;
  PatriciaTrie<LoggedType> types_;
  uint64_t insertions_ = 0;
  PatriciaTrie<uint64_t> next_ordinals_;
  std::shared_ptr<FreshValues> node_values_;  // Both are null until the first such write.
  std::shared_ptr<FreshValues> edge_values_;
  std::bitset<512> key_hashes_;  // Has a bit set for each key that has been written.
};

}  // namespace zipgraph
