#pragma once

#include "query/exec/graph/graph_access.h"

namespace zipgraph::query {

// Reads one database.
class SnapshotAccess : public GraphAccess {
 public:
  // `now` is the state of the transaction that the statement writes to, or null if it only reads.
  // `start` is the state before the statement.
  SnapshotAccess(const gpu::Context& context, std::shared_ptr<const Snapshot> start,
                 const Snapshot* now, size_t least_batch);

  std::shared_ptr<const Graph> as_graph() override;
  std::span<const Constraint> constraints() override { return snapshot().constraints(); }
  uint64_t degree_of(NodeNumber node) override;

  EdgeRef ref_of(const EdgePlace& place) override { return edges().ref_of(place); }
  std::optional<EdgePlace> place_of(EdgeRef edge) override { return edges().place_of(edge); }
  EdgeOutline outline_of(EdgeRef edge) override { return edges_.outline_of(edge); }
  using GraphAccess::id_of;
  EdgeId id_of(EdgeRef edge) override { return edges_.id_of(edge); }
  std::vector<IdentifiedEdge> read_edges(std::span<const EdgePlace> places,
                                         const KeyChoice& keys) override;

  NodeNumber number_for(const std::string& id) override;
  EdgeRef ref_for(const EdgeId& id) override;
  EdgeRef add_edge(EdgeId id, NodeNumber source, NodeNumber target) override {
    return edges().add(std::move(id), source, target);
  }

 private:
  void read_property(std::span<const RuntimeValue> elements, const std::string& key,
                     ValueVector& values) override;
  std::vector<int64_t> times_of(std::span<const EdgePlace> places) override;

  EdgeRegistry& edges() {
    workspace();
    return edges_;
  }

  std::shared_ptr<const Snapshot> start_;
  EdgeRegistry edges_;
  size_t least_batch_;
  std::map<std::string, NodeNumber> made_up_;  // The numbers of nodes that do not exist.
};

}  // namespace zipgraph::query
