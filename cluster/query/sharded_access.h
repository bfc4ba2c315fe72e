#pragma once

#include "cluster/query/shards.h"

namespace zipgraph::cluster {

using GraphOfShards =
    std::function<std::shared_ptr<const query::Graph>(std::shared_ptr<const Shards>)>;

// Implements Graph::access() for the graph of these shards.
std::unique_ptr<query::GraphAccess> sharded_access(const gpu::Context& context,
                                                   std::shared_ptr<const Shards> shards,
                                                   GraphOfShards graph_of, Transaction* writes);

}  // namespace zipgraph::cluster
