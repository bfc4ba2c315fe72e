#pragma once

#include "cluster/query/shards.h"
#include "engine/transactions/read_set.h"

namespace zipgraph::cluster {

// The few nodes and edges that some writes read, fetched from their shards into a small snapshot.
// The writes then run on that, with the same code as on one server.
class FetchedReadSet {
 public:
  FetchedReadSet(std::shared_ptr<const Shards> shards, const gpu::Context& context,
                 uint64_t next_id);

  // Fetches the parts of `footprint` that are not here yet, in one exchange each for nodes, edges
  // and receipts. A shard that fails is remembered, so that it fails only the writes that need it.
  void fetch(const Footprint& footprint);
  // Throws the remembered failure of any shard that `footprint` needs.
  void require(const Footprint& footprint) const;

  const Snapshot& snapshot() const { return snapshot_; }
  // A node that was never fetched looks absent in snapshot(), and this tells the two cases apart.
  bool has_fetched(std::string_view id) const { return reads_.has_node(id); }
  // Returns whether a later batch of the log changes anything that was fetched.
  bool is_changed_by(std::string_view effects) const {
    return reads_.is_changed_by(effects, snapshot_);
  }

 private:
  void fetch_nodes(std::span<const std::string> ids);
  void fetch_edges(std::span<const EdgeKey> keys);
  void fetch_receipts(std::span<const std::string> keys);
  template <typename Function, typename Take>
  void ask(std::map<uint32_t, Function> functions, Take take);
  void apply(const std::string& effect);

  std::shared_ptr<const Shards> shards_;
  gpu::Context context_;
  Reservation memory_;
  Snapshot snapshot_;
  ReadSet reads_;
  std::map<uint32_t, JobResult> failures_;
};

}  // namespace zipgraph::cluster
