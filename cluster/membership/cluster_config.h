#pragma once

#include "cluster/log/etcd.h"
#include "cluster/shards/shard_set.h"

namespace zipgraph::cluster {

// What is settled when a cluster is founded. In etcd it is sealed with "ZIPGCLUS", under
// PREFIX/charter. All other keys are under PREFIX/ID/, so no server ever follows the wrong log.
struct ClusterConfig {
  uint64_t id = 0;
  uint64_t graph_id = 0;  // Of the ShardSet that it began with.
  uint32_t shards = 0;
  uint32_t replicas = 0;
  std::string secret;  // By which servers know each other.

  static constexpr size_t kMembers = 5;
};

struct JoinResult {
  ClusterConfig config;
  uint64_t server_id = 0;
  std::string prefix;
};

// Founds the cluster or joins it, and makes the locked directory a member's. Waits a while for
// etcd, and for a founder. Throws if the directory or the options do not fit the cluster.
JoinResult join_cluster(Etcd& etcd, const ShardDirectory& directory, const ClusterOptions& options);

}  // namespace zipgraph::cluster
