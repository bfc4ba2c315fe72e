#pragma once

#include <unordered_map>

#include "cluster/query/shards.h"
#include "engine/building/staged_graph.h"

namespace zipgraph::cluster {

// The part of a sharded graph that a path query or a pattern can touch, gathered a step at a time.
// It then becomes a snapshot, on which the usual planner finishes the query. All that it holds
// counts against the budget.
class Subgraph {
 public:
  using Number = uint32_t;
  using Nodes = std::vector<Number>;  // Ascending and distinct.

  struct Move {
    const query::Step* step;
    const Nodes* frontier;
  };

  // Only edges that pass `restriction` are gathered. They lose their time, and every property but
  // `weight`.
  Subgraph(const Shards& shards, const gpu::Context& context,
           query::EdgeRestriction restriction = {},
           std::optional<std::string> weight = std::nullopt);

  const gpu::Context& context() const { return context_; }
  uint64_t size() const { return graph_->ids.size(); }
  Ids ids_of(std::span<const Number> nodes) const;

  // Runs the operation Select on the shards.
  Nodes select(const query::Selector& selector,
               const std::optional<std::vector<query::Step>>& steps = std::nullopt);
  // Returns those of `nodes` that the selector chooses.
  Nodes narrow(Nodes nodes, const query::Selector& selector);

  // Returns the nodes that each move leads to. All frontiers are sent to their shards at once.
  std::vector<Nodes> reach(std::span<const Move> moves);
  // Does what reach() does, and keeps the edges. A node's edges for one step are fetched only once.
  std::vector<Nodes> expand(std::span<const Move> moves);

  void fetch_properties(const Nodes& nodes, const std::vector<std::string>& keys);

  // Builds a graph of all that was gathered. No other method may be called afterwards, and the
  // graph's memory stays reserved until this object is destroyed.
  std::shared_ptr<const query::Graph> finish();

 private:
  // The nodes of one frontier that belong to one shard.
  struct Part {
    size_t move;
    uint32_t shard;
    Nodes nodes;
  };
  using Neighbors = std::unordered_map<Number, std::vector<Number>>;

  Number add(std::string_view id);
  Nodes add_all(std::span<const Ids> lists);
  // Calls `send` with parts that hold each frontier's nodes once, a bounded number at a time.
  void in_waves(std::span<const Move> moves,
                const std::function<void(std::span<const Part>)>& send);
  void add_edges(const query::Step& step, const Nodes& frontier, const Expansion& expansion);

  const Shards& shards_;
  gpu::Context context_;
  query::EdgeRestriction restriction_;
  std::optional<std::string> weight_;
  Reservation memory_;
  ScratchSpace space_;
  std::optional<StagedGraph> graph_;
  std::map<query::Step, Neighbors> neighbors_;
};

Subgraph::Nodes intersection(const Subgraph::Nodes& left, const Subgraph::Nodes& right);

}  // namespace zipgraph::cluster
