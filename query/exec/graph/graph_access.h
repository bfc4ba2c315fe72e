#pragma once

#include <unordered_map>

#include "base/quick_scope.h"
#include "query/exec/graph/edge_registry.h"
#include "query/exec/graph/read_notes.h"
#include "query/expr/environment.h"
#include "query/path/workspace.h"

namespace zipgraph::query {

// The graph as one statement sees it: a snapshot, and the statement's own writes so far.
class GraphAccess final : public GraphReader {
 public:
  // `now` is the state of the transaction that the statement writes to, or null if it only reads.
  // `start` is the state before the statement.
  GraphAccess(const gpu::Context& context, std::shared_ptr<const Snapshot> start,
              const Snapshot* now, size_t least_batch);

  // These four first finish any write that was deferred. What is read through them must be told to
  // reads().
  const Snapshot& snapshot() { return workspace().snapshot; }
  Workspace& workspace() {
    if (deferred_) std::exchange(deferred_, nullptr)();
    return workspace_;
  }
  EdgeRegistry& edges() {
    workspace();
    return edges_;
  }
  // Returns a number that changes with each write, for whatever is derived from the snapshot.
  uint64_t version() {
    workspace();
    return version_;
  }
  ReadNotes& reads() { return reads_; }
  const gpu::Context& context() const { return workspace_.context; }

  // Returns nothing unless the value is a node that has not been deleted.
  std::optional<NodeNumber> live_node(const RuntimeValue& value) const {
    const bool is_live =
        value.is(Type::node) && (deleted_.empty() || !deleted_.contains(value.as_node()));
    return is_live ? std::optional(value.as_node()) : std::nullopt;
  }
  // Both throw if the element has been deleted.
  Node read(NodeNumber node);
  IdentifiedEdge read(EdgeRef edge);

  ValueVector property(std::span<const RuntimeValue> elements, const std::string& key) override;
  ValueVector has_label(std::span<const RuntimeValue> elements, const std::string& label) override;
  std::vector<std::string> labels(NodeNumber node) override;
  Properties properties(const RuntimeValue& element) override;
  std::string id_of(NodeNumber node) override;
  EdgeId id_of(EdgeRef edge) override { return edges_.id_of(edge); }
  std::string_view type_of(EdgeRef edge) override { return edges_.outline_of(edge).type; }
  std::pair<NodeNumber, NodeNumber> ends_of(EdgeRef edge) override;

  // The rest is for whatever writes.
  void defer_until_read(std::function<void()> write) { deferred_ = std::move(write); }
  void note_write() {
    constexpr uint64_t kQuickBytesOfWrite = 2048;
    QuickScope::spend(kQuickBytesOfWrite);
    ++version_;
    edges_.forget_places();
  }
  void note_deleted(NodeNumber node, std::string id);
  // Returns a node's number. For one that does not exist it makes up a number, as that of a deleted
  // node.
  NodeNumber number_for(const std::string& id);

  void require_live(NodeNumber node);
  EdgePlace require_place(EdgeRef edge);

 private:
  void note_nodes(std::span<const RuntimeValue> elements, const KeyChoice& keys);
  void add_implied(std::span<const RuntimeValue> elements, Type type, ValueVector& values);

  std::shared_ptr<const Snapshot> start_;
  Workspace workspace_;
  EdgeRegistry edges_;
  ReadNotes reads_;
  size_t least_batch_;
  uint64_t version_ = 1;
  std::function<void()> deferred_;
  std::unordered_map<NodeNumber, std::string> deleted_;
  std::map<std::string, NodeNumber> made_up_;
  ValueMemory memory_;
};

}  // namespace zipgraph::query
