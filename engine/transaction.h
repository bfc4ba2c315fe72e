#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/value.h"
#include "engine/edge_filter.h"
#include "engine/snapshot.h"

namespace zipgraph {

inline constexpr uint64_t kMaxBatchBytes = uint64_t{1} << 30;

// The edges that share a source, a type and a target, and a time if one is given.
struct EdgeKey {
  std::string source;
  std::string type;
  std::string target;
  std::optional<int64_t> time;

  // Returns the filter that chooses these edges from the list of their source.
  EdgeFilter filter() const {
    return {.types = {type},
            .neighbors = {target},
            .min_time = time.value_or(INT64_MIN),
            .max_time = time.value_or(INT64_MAX)};
  }
};

// The nodes and edges that a write reads. A cluster fetches just these from its shards, and runs
// the write on them.
struct Footprint {
  std::vector<std::string> nodes;
  std::vector<EdgeKey> edges;  // EdgeKey::time is ignored here.
  bool reads_counter = false;
  std::vector<std::string> receipts;

  void add(const Footprint& other);
  // Returns whether a write would read the same in both snapshots of one database. It compares
  // where things are stored, not what they hold, so a flush in between counts as a change.
  bool is_same_in(const Snapshot& earlier, const Snapshot& later) const;
};

// Returns whether `id` names no node, or only an empty node that edges created.
bool is_free(const Snapshot& snapshot, std::string_view id);

// One atomic batch of writes. Each method checks its input, then records unconditional effects
// for the log and applies them to snapshot(). One that throws for bad input changes nothing.
class Transaction {
 public:
  explicit Transaction(Snapshot state) : state_(std::move(state)) {}

  // Returns the latest state with this batch's writes so far, for preconditions and patches. The
  // next write changes it in place; copy it to keep it.
  const Snapshot& snapshot() const { return state_; }

  // Creates or replaces a node; its edges stay. Returns whether it was created.
  bool put_node(const Node& node);
  // Creates `node` under the counter's next free id, and returns that id.
  std::string create_node(Node node);
  void set_next_id(uint64_t next);
  // Removes a node and its edges, at a cost in proportion to them. Returns whether it existed.
  bool delete_node(std::string_view id);

  // Adds an edge, even beside a parallel one, and creates missing endpoints.
  void add_edge(const Edge& edge);
  // Removes the edges that match `key`, and returns how many there were.
  uint64_t delete_edges(const EdgeKey& key);

  // Leaves a receipt, which Snapshot::receipts() finds until it expires.
  void put_receipt(const Receipt& receipt);

  // Returns what the log will record for this batch; see engine/writing/effects.h.
  const std::string& effects() const { return effects_; }
  // Records and applies encoded effects without checking them. Another transaction must have
  // checked them.
  void record(std::string_view effect);

 private:
  friend class Committer;

  Snapshot state_;
  std::string effects_;
};

// Makes the changes of one write.
using WriteFunction = std::function<void(Transaction&)>;
// Is called when a write has ended, with its exception or, if it succeeded, with null.
using WriteCallback = std::function<void(std::exception_ptr)>;

}  // namespace zipgraph
