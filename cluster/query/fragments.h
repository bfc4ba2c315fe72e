#pragma once

#include "cluster/query/remote_names.h"
#include "cluster/query/shards.h"
#include "query/exec/fragment.h"

namespace zipgraph::cluster {

// Implements ShardExchange::run(). The nodes and edges in the rows are those of `graph`, which
// takes their numbers from `names`.
std::vector<query::FragmentPage> run_fragment(const Shards& shards, const query::Fragment& fragment,
                                              std::span<const query::FragmentTask> tasks,
                                              query::GraphAccess& graph, RemoteNames& names);

}  // namespace zipgraph::cluster
