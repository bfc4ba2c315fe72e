#pragma once

#include "cluster/query/sharded_workspace.h"

namespace zipgraph::cluster {

// Returns one step's edges, which are followed on the shard of the node that they leave.
// `workspace` and `restriction` must outlive the result.
std::unique_ptr<query::RemoteEdges> sharded_edges(ShardedWorkspace& workspace, query::Step step,
                                                  const query::EdgeRestriction& restriction,
                                                  std::optional<std::string> weight);

}  // namespace zipgraph::cluster
