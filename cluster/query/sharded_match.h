#pragma once

#include "cluster/query/shards.h"

namespace zipgraph::cluster {

// Runs a pattern query across all shards. `shards` must outlive the results.
std::unique_ptr<query::MatchResults> sharded_match(const Shards& shards,
                                                   const gpu::Context& context,
                                                   std::vector<query::Conjunction> alternatives);

}  // namespace zipgraph::cluster
