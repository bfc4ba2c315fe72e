#pragma once

#include <set>
#include <unordered_set>
#include <variant>

#include "engine/transaction.h"
#include "query/path/workspace.h"

namespace zipgraph::query {

struct EdgeListRead {
  std::string node;
  EdgeFilter filter;
};
struct SeekRead {
  bool of_edges = false;
  Seek seek;
};
struct IntegerIdRead {
  bool of_edges = false;
  int64_t id = 0;
};
// The arguments of one of Transaction's methods snapshot_for...().
using Read = std::variant<Footprint, EdgeListRead, Scan, SeekRead, IntegerIdRead>;

// Tells a transaction what a statement reads, for the check at its commit. Once a statement has
// read very many nodes or edge lists, it counts as having scanned them all, which bounds the
// memory. Without a transaction, no method does anything.
class ReadNotes {
 public:
  explicit ReadNotes(const Workspace& workspace) : workspace_(workspace) {}

  void set_transaction(const Transaction* transaction) { transaction_ = transaction; }
  // On a shard, the reads are listed for the server that has the transaction.
  void set_list(std::vector<Read>* list) { list_ = list; }
  bool is_on() const { return transaction_ != nullptr || list_ != nullptr; }

  void add(const Read& read);
  // Takes what a shard has listed.
  void add_listed(std::span<const Read> reads);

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

  const Workspace& workspace_;
  const Transaction* transaction_ = nullptr;
  std::vector<Read>* list_ = nullptr;
  size_t listed_nodes_ = 0;
  std::unordered_set<NodeNumber> nodes_;
  size_t edge_lists_ = 0;
};

}  // namespace zipgraph::query
