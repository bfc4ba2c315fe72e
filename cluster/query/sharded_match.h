#pragma once

#include "cluster/query/shards.h"

namespace zipgraph::cluster {

// `shards` outlive it.
std::unique_ptr<query::MatchResults> sharded_match(const Shards& shards,
                                                   const gpu::Context& context,
                                                   std::vector<query::Conjunction> alternatives);

}  // namespace zipgraph::cluster
