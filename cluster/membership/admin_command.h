#pragma once

#include "cluster/rpc/peers.h"
#include "cluster/shards/local_replicas.h"

// Administration that every server does to all of its shards.
namespace zipgraph::cluster {

struct AdminCommand {
  enum class Kind { flush, compact, set_layer_rule };

  Kind kind = Kind::flush;
  uint64_t position = 0;  // What a server applies first.
  LayerName layer;
  LayerRule rule = LayerRule::automatic;

  static constexpr size_t kMembers = 4;
};

// An outcome for each shard.
std::vector<JobResult> run_admin_command(const AdminCommand& command,
                                         const LocalReplicas& local_replicas);

// Throws if any server fails. That a shard lacks a layer's column is no failure unless all do.
void broadcast_admin_command(const AdminCommand& command, const ClusterState& cluster_state,
                             Peers& peers);

}  // namespace zipgraph::cluster
