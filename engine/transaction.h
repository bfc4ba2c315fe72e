#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/value.h"
#include "engine/footprint.h"
#include "engine/seek.h"

namespace zipgraph {

inline constexpr uint64_t kMaxBatchBytes = uint64_t{1} << 30;

// Returns whether `id` names no node, or only an empty node that edges created.
bool is_free(const Snapshot& snapshot, std::string_view id);

class ReadSet;

// One atomic batch of writes. Each method checks its input, then records unconditional effects
// for the log and applies them to snapshot(). One that throws for bad input changes nothing.
//
// In an OpenTransaction, each method also notes what it reads, which is checked at commit.
class Transaction {
 public:
  explicit Transaction(Snapshot state) : state_(std::move(state)) {}

  // These return the state with this batch's writes so far. The next write changes it in place;
  // copy it to keep it. snapshot() counts as a read of the whole graph, which conflicts with every
  // other write. The others count as a read of their argument, and the caller must read no more
  // than that.
  const Snapshot& snapshot() const;
  const Snapshot& snapshot_for(const Footprint& footprint) const;
  const Snapshot& snapshot_for_edges(std::string_view node, const EdgeFilter& filter) const;
  const Snapshot& snapshot_for_scan(const Scan& scan) const;
  // This covers a list that has the value among its items too.
  const Snapshot& snapshot_for_seek(bool of_edges, const Seek& seek) const;

  const Snapshot& snapshot_for_integer_id(bool of_edges, int64_t id) const;

  // These two return nothing if there is no such element.
  std::optional<Node> node(const gpu::Context& context, const std::string& id) const;
  std::optional<IdentifiedEdge> edge(const gpu::Context& context, const EdgeId& id) const;
  // Returns up to `limit` of a node's edges, newest first.
  std::vector<IdentifiedEdge> edges_of(const gpu::Context& context, const std::string& node,
                                       const EdgeFilter& filter = {}, uint64_t limit = kNone) const;
  std::vector<Node> seek_nodes(const gpu::Context& context, const Seek& seek) const;
  std::vector<IdentifiedEdge> seek_edges(const gpu::Context& context, const Seek& seek) const;

  // Creates or replaces a node; its edges stay. Returns whether it was created.
  bool put_node(const Node& node);
  // Creates `node` under the counter's next free id, and returns that id. Open transactions that
  // both do so conflict.
  std::string create_node(Node node);
  void set_next_id(uint64_t next);
  // Creates `node` under a generated id, and returns that id. This leaves the counter alone.
  std::string generate_node(Node node);
  // Removes a node and its edges, at a cost in proportion to them. Returns whether it existed.
  bool delete_node(std::string_view id);

  // Adds an edge, even beside a parallel one, and creates missing endpoints. It leaves the choice
  // of the ordinal to the commit, so it does not conflict with the addition of a parallel edge.
  void add_edge(const Edge& edge);
  // Does the same, but chooses the id now. That is never one which this batch has deleted.
  EdgeId create_edge(const Edge& edge);
  // Creates or replaces the one edge with this id, and creates missing endpoints.
  void put_edge(const IdentifiedEdge& edge);
  // Returns whether the edge existed.
  bool delete_edge(const EdgeId& id);
  // Removes the edges that match `key`, and returns how many there were.
  uint64_t delete_edges(const EdgeKey& key);

  // Reads all that the constraint covers, and throws `conflict` if any of that breaks it. Returns
  // false, and does nothing, if the very same constraint exists.
  bool create_constraint(const gpu::Context& context, const Constraint& constraint);
  // Returns whether there was one of that name.
  bool drop_constraint(std::string_view name);

  // Leaves a receipt, which Snapshot::receipts() finds until it expires.
  void put_receipt(const Receipt& receipt);

  // Returns what the log will record for this batch; see engine/writing/effects.h.
  const std::string& effects() const { return effects_; }
  // Records and applies encoded effects without checking them. Another transaction must have
  // checked them.
  void record(std::string_view effect);

 private:
  friend class Committer;
  friend class TransactionWork;

  template <typename Add>
  void note(Add add) const;
  std::vector<ParallelEdge> read_parallel(const std::string& source, const std::string& type,
                                          const std::string& target) const;
  void note_endpoints(const Edge& edge) const;
  void note_added_edges() const;
  void retire(EdgeId id);

  Snapshot state_;
  std::string effects_;
  // For the parallel edges of each key, whose ordinal is 0, the lowest ordinal that is still
  // unused.
  std::map<EdgeId, uint64_t> unused_ordinals_;
  // The state before the first delete_node(), whose edges' ids are not used again either.
  std::optional<Snapshot> before_deleting_;
  // Is set once the ordinals of added edges may have been read, so that they must not change.
  mutable bool fixes_ordinals_ = false;
  // If it is set, all transactions of the database take generated numbers from here.
  std::atomic<uint64_t>* next_generated_ = nullptr;

  // These three are set only in an open transaction.
  ReadSet* reads_ = nullptr;
  bool keeps_to_footprint_ = false;
  std::function<void()> check_limits_;
};

// Makes the changes of one write.
using WriteFunction = std::function<void(Transaction&)>;
// Is called when a write has ended, with its exception or, if it succeeded, with null.
using WriteCallback = std::function<void(std::exception_ptr)>;

}  // namespace zipgraph
