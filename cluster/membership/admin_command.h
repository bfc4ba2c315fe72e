#pragma once

#include "cluster/rpc/peers.h"
#include "cluster/shards/local_replicas.h"

// An administrative operation that every server applies to all of its shards.
namespace zipgraph::cluster {

struct AdminCommand {
  enum class Kind { flush, compact, set_layer_rule };

  Kind kind = Kind::flush;
  uint64_t position = 0;  // A server applies the log up to here first.
  LayerName layer;
  LayerRule rule = LayerRule::automatic;

  static constexpr size_t kMembers = 4;
};

// Runs the command on this server's shards, and returns an outcome for each.
std::vector<JobResult> run_admin_command(const AdminCommand& command,
                                         const LocalReplicas& local_replicas);

// Runs the command on every live server, and throws if any fails. A shard that lacks a layer's
// column counts as a failure only if all shards lack it.
void broadcast_admin_command(const AdminCommand& command, const ClusterState& cluster_state,
                             Peers& peers);

}  // namespace zipgraph::cluster
