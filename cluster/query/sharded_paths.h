#pragma once

#include "cluster/query/shards.h"

namespace zipgraph::cluster {

// `shards` outlive it.
std::unique_ptr<query::PathResults> sharded_paths(const Shards& shards, const gpu::Context& context,
                                                  query::PathQuery query, KeyChoice keys);

}  // namespace zipgraph::cluster
