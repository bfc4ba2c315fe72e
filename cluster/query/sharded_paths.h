#pragma once

#include "cluster/query/shards.h"

namespace zipgraph::cluster {

// Runs a path query across all shards. `shards` must outlive the results.
std::unique_ptr<query::PathResults> sharded_paths(const Shards& shards, const gpu::Context& context,
                                                  query::PathQuery query, KeyChoice keys);

}  // namespace zipgraph::cluster
