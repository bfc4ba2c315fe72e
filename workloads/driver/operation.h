#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/edge_list.h"
#include "workloads/graph/random.h"

// What workloads ask of a store, whatever the store is.
namespace zipgraph::workloads {

// The comments say which members of an Operation each uses, and which member of an Answer it sets.
enum class Verb {
  get_node,         // node.id -> node
  list_edges,       // node.id, filter, limit -> edges
  count_edges,      // node.id, filter -> count
  neighbors,        // node.id, filter -> ids
  neighbors_where,  // node.id, and node.properties that a neighbour must have -> ids
  search,           // node.properties that a node must have -> ids
  match,            // body -> nothing
  add_node,         // node, without its id -> ids
  put_node,         // node
  clear_node,       // node.id; its edges stay
  put_edge,         // edge -> count of those replaced
  delete_edge,      // edge, without its time and properties -> count
};

constexpr bool is_write(Verb verb) { return verb >= Verb::add_node; }

struct Operation {
  size_t name = 0;  // A position in its workload's names.
  Verb verb = Verb::get_node;
  Node node;
  Edge edge;
  EdgeFilter filter;
  uint64_t limit = kNone;
  std::string_view body;  // For /v1/match.
};

struct Answer {
  std::optional<Node> node;  // Also empty for a node that was cleared.
  std::vector<Edge> edges;
  std::vector<std::string> ids;  // In any order.
  uint64_t count = 0;

  bool operator==(const Answer&) const = default;
};

// One client's connection to a store.
class Session {
 public:
  virtual ~Session() = default;

  // Runs the operations in order, as one batch if the store has batches. Throws if any fails.
  virtual std::vector<Answer> answer(std::span<const Operation> operations) = 0;
  // Works like answer() but discards the answers, so a client over a network need not decode them.
  virtual void run(std::span<const Operation> operations) { answer(operations); }

  Answer answer_one(const Operation& operation) { return std::move(answer({&operation, 1})[0]); }
};

// Opens a new Session for each client.
using Store = std::function<std::unique_ptr<Session>()>;

// A mix of named operations.
struct Workload {
  std::vector<std::string> names;
  // Draws the next operation. Thread-safe. `turn` counts the operations of all clients.
  std::function<Operation(Random& random, uint64_t turn)> draw;
  bool writes = false;
};

}  // namespace zipgraph::workloads
