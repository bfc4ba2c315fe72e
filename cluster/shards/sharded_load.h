#pragma once

#include <deque>

#include "cluster/shards/shard_set.h"
#include "engine/building/staged_graph.h"
#include "engine/bulk_load.h"

namespace zipgraph::cluster {

// Works like BulkLoad, but builds a ShardSet, which a cluster can adopt without passing it through
// the log.
class ShardedLoad final : private GraphSink {
 public:
  ShardedLoad(const std::string& directory, uint32_t shards, const EngineOptions& options);

  GraphSink& sink() { return *this; }
  BulkLoadResult finish(const std::function<void(double)>& progress);

 private:
  std::vector<size_t> add_nodes(const NodeBatch& batch, OnDuplicate policy) override;
  std::vector<MissingNode> add_edges(const EdgeBatch& batch, OnMissingNode policy) override;

  NewShardSet set_;
  const EngineOptions options_;
  ScratchSpace space_;
  std::deque<StagedGraph> graphs_;
  BulkLoadResult result_;
};

}  // namespace zipgraph::cluster
