#pragma once

#include <set>
#include <unordered_set>

#include "engine/transaction.h"

namespace zipgraph::query {

// Tells a transaction what a statement reads, for the check at its commit. Once a statement has
// read very many nodes or edge lists, it counts as having scanned them all, which bounds the
// memory. Without a transaction, no method does anything.
class ReadNotes {
 public:
  explicit ReadNotes(const Snapshot& snapshot) : snapshot_(snapshot) {}

  void set_transaction(const Transaction* transaction) { transaction_ = transaction; }
  // Returns null if there is none. Reads by id and by value are noted through it directly.
  const Transaction* transaction() const { return transaction_; }

  // All these nodes must be live. A read of any key covers the labels too.
  void add_nodes(std::span<const NodeNumber> nodes, const KeyChoice& keys);
  void add_edges_of(std::span<const NodeNumber> nodes, Direction direction,
                    const std::vector<std::string>& types);
  void add_edges_between(NodeNumber node, NodeNumber neighbor, Direction direction,
                         const std::vector<std::string>& types);
  // No types means all of them.
  void add_edge_scan(const std::vector<std::string>& types);
  void add_node_scan(const std::string& label, const KeyChoice& keys);

 private:
  static constexpr size_t kMostSingleReads = 16384;

  const Snapshot& snapshot_;
  const Transaction* transaction_ = nullptr;
  std::unordered_set<NodeNumber> nodes_;
  size_t edge_lists_ = 0;
};

}  // namespace zipgraph::query
