#pragma once

#include "cluster/query/sharded_graph.h"

namespace zipgraph::cluster {

// Implements Graph::access() for the graph of these shards.
std::unique_ptr<query::GraphAccess> sharded_access(const gpu::Context& context,
                                                   std::shared_ptr<const Shards> shards,
                                                   GraphState state, Transaction* writes);

}  // namespace zipgraph::cluster
