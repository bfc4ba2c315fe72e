#pragma once

#include <set>

#include "cluster/query/sharded_graph.h"
#include "cluster/writing/generated_ids.h"
#include "engine/transactions/read_set.h"
#include "engine/transactions/remote_state.h"

namespace zipgraph::cluster {

// The nodes and edges that some writes read, fetched from their shards into a small snapshot. The
// writes then run on that, with the same code as on one server.
class FetchedReadSet final : public RemoteState {
 public:
  // `shards` must be at `state`, with no pending effects. Only generate_id() needs `ids`.
  FetchedReadSet(std::shared_ptr<const Shards> shards, GraphState state,
                 const gpu::Context& context, GeneratedIds* ids = nullptr);

  // Returns the set that a cluster's transaction runs on.
  static FetchedReadSet& of(const Transaction& transaction);

  // Fetches the parts of `footprint` that are not here yet, in one exchange each for nodes, edges
  // and receipts. A shard that fails is remembered, so that it fails only the writes that need it.
  void fetch(const Footprint& footprint);
  // Throws if a shard that the footprint needs has failed.
  void require(const Footprint& footprint) const;
  void fetch_edges_of(std::span<const std::string> nodes);
  // `known` saves asking a shard, if the caller has the constraints at this position.
  void fetch_constraints(const std::vector<Constraint>* known = nullptr);

  const Snapshot& snapshot() const { return snapshot_; }
  const std::shared_ptr<const Shards>& shards() const { return shards_; }
  uint64_t position() const { return state_.position; }
  bool has_fetched(std::string_view id) const { return reads_.has_node(id); }
  bool is_changed_by(std::string_view effects) const {
    return reads_.is_changed_by(effects, snapshot_);
  }
  // Is called for a write that reads more than was fetched. Any effects then count as a change.
  void depend_on_everything() { reads_.add_everything(); }

  // Starts a transaction that comes after `earlier` effects, which must outlive it. Unless those
  // are empty, it must have had its whole footprint fetched beforehand.
  void begin_write(std::string_view earlier);
  std::string_view earlier_effects() const { return earlier_; }
  // Implements Store::graph_in().
  std::shared_ptr<const query::Graph> graph_in(const Transaction& transaction);

  Snapshot state_after(std::string_view effects) override;
  void fetch(const Footprint& footprint, Snapshot& state, std::string_view effects) override;
  std::string generate_id(Snapshot& state, std::string_view effects) override;
  void check_batch(const Snapshot& state, std::string_view effects,
                   std::string_view written) override;
  void check_whole_graph(const gpu::Context& context, const Constraint& constraint,
                         std::string_view effects) override;

 private:
  void fetch_nodes(std::span<const std::string> ids);
  void fetch_edges(std::span<const EdgeKey> keys);
  void fetch_receipts(std::span<const std::string> keys);
  template <typename Function, typename Take>
  void ask(const std::map<uint32_t, Function>& functions, Take take);
  void apply(const std::string& effect);
  bool is_known_absent(const std::string& id) const;
  std::shared_ptr<const Shards> shards_after(std::string_view effects);

  std::shared_ptr<const Shards> shards_;
  GraphState state_;
  gpu::Context context_;
  GeneratedIds* ids_;
  Reservation memory_;
  Snapshot snapshot_;
  ReadSet reads_;
  std::map<uint32_t, JobResult> failures_;

  // The rest is for the transaction that is running.
  std::string_view earlier_;
  std::shared_ptr<PendingSender> sender_;
  std::string newly_fetched_;                   // The effects that its state does not have yet.
  std::set<std::string, std::less<>> deleted_;  // By the first `scanned_` bytes of its effects.
  size_t scanned_ = 0;
  Range free_ids_;
  uint64_t generated_ = 0;
};

}  // namespace zipgraph::cluster
