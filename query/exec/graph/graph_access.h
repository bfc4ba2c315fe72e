#pragma once

#include <unordered_map>

#include "base/quick_scope.h"
#include "query/exec/graph/edge_registry.h"
#include "query/exec/graph/read_notes.h"
#include "query/expr/environment.h"
#include "query/graph.h"

namespace zipgraph::query {

class ShardExchange;

// The graph as one statement sees it: one state, and the statement's own writes so far. What is
// read through its snapshot, its workspace or its Graph must be told to reads().
//
// SnapshotAccess reads one database. A cluster's subclass asks its shards, and has an empty
// snapshot, so there the operators that read a snapshot run inside an Exchange.
class GraphAccess : public GraphReader {
 public:
  // These first finish any write that was deferred.
  const Snapshot& snapshot() { return workspace().snapshot; }
  Workspace& workspace() { return *shared_workspace(); }
  const std::shared_ptr<Workspace>& shared_workspace() {
    finish_deferred_write();
    return workspace_;
  }
  // Returns a number that changes with each write, for whatever is derived from the snapshot.
  uint64_t version() {
    finish_deferred_write();
    return version_;
  }
  // Returns the graph as it is now.
  virtual std::shared_ptr<const Graph> as_graph() = 0;
  virtual std::span<const Constraint> constraints() = 0;

  ReadNotes& reads() { return reads_; }
  const gpu::Context& context() const { return workspace_->context; }
  // Returns null unless the graph is sharded.
  virtual ShardExchange* shards() { return nullptr; }
  // A shard also holds stand-ins for the nodes and edges of others. These two leave those out.
  virtual Condition own(const Condition& condition) const { return condition; }
  virtual bool owns(const RuntimeValue& /*element*/) { return true; }

  // Returns nothing unless the value is a node that has not been deleted.
  std::optional<NodeNumber> live_node(const RuntimeValue& value) const {
    const bool is_live =
        value.is(Type::node) && (deleted_.empty() || !deleted_.contains(value.as_node()));
    return is_live ? std::optional(value.as_node()) : std::nullopt;
  }
  // Both throw if the element has been deleted.
  Node read(NodeNumber node);
  IdentifiedEdge read(EdgeRef edge);
  virtual uint64_t degree_of(NodeNumber node) = 0;

  virtual EdgeRef ref_of(const EdgePlace& place) = 0;
  // Returns nothing if the edge has been deleted.
  virtual std::optional<EdgePlace> place_of(EdgeRef edge) = 0;
  virtual EdgeOutline outline_of(EdgeRef edge) = 0;
  virtual std::vector<IdentifiedEdge> read_edges(std::span<const EdgePlace> places,
                                                 const KeyChoice& keys) = 0;

  // These two name an element by its id. One that does not exist counts as deleted.
  virtual NodeNumber number_for(const std::string& id) = 0;
  virtual EdgeRef ref_for(const EdgeId& id) = 0;

  ValueVector property(std::span<const RuntimeValue> elements, const std::string& key) override;
  ValueVector has_label(std::span<const RuntimeValue> elements, const std::string& label) override;
  std::vector<std::string> labels(NodeNumber node) override;
  Properties properties(const RuntimeValue& element) override;
  using GraphReader::id_of;
  std::string id_of(NodeNumber node) override;
  std::string_view type_of(EdgeRef edge) override { return outline_of(edge).type; }
  std::pair<NodeNumber, NodeNumber> ends_of(EdgeRef edge) override;

  // The rest is for whatever writes.

  // Says that these nodes, edges or records are about to be used one by one.
  virtual void prefetch(std::span<const RuntimeValue> /*elements*/) {}
  void defer_until_read(std::function<void()> write) { deferred_ = std::move(write); }
  void finish_deferred_write() {
    if (deferred_) std::exchange(deferred_, nullptr)();
  }
  void note_write() {
    constexpr uint64_t kQuickBytesOfWrite = 2048;
    QuickScope::spend(kQuickBytesOfWrite);
    ++version_;
  }
  void note_deleted(NodeNumber node, std::string id);
  // Names an edge that has just been created.
  virtual EdgeRef add_edge(EdgeId id, NodeNumber source, NodeNumber target) = 0;
  void require_live(NodeNumber node);
  EdgePlace require_place(EdgeRef edge);

 protected:
  explicit GraphAccess(std::shared_ptr<Workspace> workspace);

  // Sets the values of those elements that store the key.
  virtual void read_property(std::span<const RuntimeValue> elements, const std::string& key,
                             ValueVector& values) = 0;
  virtual std::vector<int64_t> times_of(std::span<const EdgePlace> places) = 0;

  const std::shared_ptr<Workspace> workspace_;
  uint64_t version_ = 1;

 private:
  void note_nodes(std::span<const RuntimeValue> elements, const KeyChoice& keys);
  void add_implied_ids(std::span<const RuntimeValue> elements, ValueVector& values);
  void add_implied_times(std::span<const RuntimeValue> elements, ValueVector& values);

  ReadNotes reads_;
  std::function<void()> deferred_;
  std::unordered_map<NodeNumber, std::string> deleted_;
  ValueMemory memory_;
};

}  // namespace zipgraph::query
