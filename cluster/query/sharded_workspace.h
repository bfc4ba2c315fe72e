#pragma once

#include <unordered_map>

#include "cluster/query/remote_names.h"
#include "cluster/query/shards.h"

namespace zipgraph::cluster {

// Lets the path automaton and the multiway join run on a sharded graph. They keep their frontiers
// and candidates on this server, while the shards test nodes and follow edges.
class ShardedWorkspace : public query::Workspace {
 public:
  ShardedWorkspace(const gpu::Context& work, std::shared_ptr<const Shards> of);

  // The limit is so high that no search keeps a bitmap of all nodes.
  NodeNumber number_limit() const override { return RemoteNames::kNumberLimit; }
  std::string id_of(NodeNumber node) const override { return std::string(names.id_of(node)); }
  void sort_by_id(std::span<NodeNumber> nodes) const override;

  query::NodeList select(const query::Selector& selector) override;
  void keep_selected(const query::Selector& selector, query::NodeList& nodes) override;
  bool cost_as_much_as_select(uint64_t calls, uint64_t nodes) const override;
  double estimate(const query::Selector& selector) override;

  void read_fields(query::NodeSpan nodes, const KeyChoice& keys,
                   const FieldReader::Visit& visit) override;
  std::vector<Node> read_nodes(query::NodeSpan nodes, const KeyChoice& keys) override;
  std::vector<Edge> read_edges(std::span<const EdgePlace> edges, const KeyChoice& keys) override;
  std::vector<double> read_weights(std::span<const EdgePlace> edges,
                                   const std::string& key) override;

  std::unique_ptr<query::RemoteEdges> remote_edges(
      const query::Step& step, const query::EdgeRestriction& restriction,
      const std::optional<std::string>& weight) override;
  query::Plan described(query::Plan plan) const override;

  // Appends the numbers of the nodes in each shard's reply.
  void append_nodes(std::span<const JobResult> replies, query::NodeList& nodes);
  // Returns how many nodes, or edges, one exchange with all the shards should carry.
  uint64_t wave_size() const;

  const std::shared_ptr<const Shards> shards;
  RemoteNames names{context.budget};
  // These two are for ShardedEdges.
  std::pmr::unordered_map<uint64_t, double> weights{this};
  uint64_t cached_edges = 0;

 protected:
  // These two return nothing for an element that does not exist.
  virtual std::vector<std::optional<std::string>> records_of(const Ids& ids, const KeyChoice& keys);
  virtual std::vector<std::optional<Edge>> edges_of(std::span<const EdgeId> ids,
                                                    const KeyChoice& keys);

 private:
  void select_among(Ids ids, const query::Condition& condition, query::NodeList& chosen);
  Ids ids_of(query::NodeSpan nodes) const;
};

}  // namespace zipgraph::cluster
