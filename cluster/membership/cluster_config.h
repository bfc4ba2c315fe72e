#pragma once

#include "cluster/log/etcd.h"
#include "cluster/shards/shard_set.h"

namespace zipgraph::cluster {

// The settings that are fixed when a cluster is created. In etcd they are sealed with "ZIPGCLUS",
// under the key PREFIX/charter. All other keys are under PREFIX/ID/, so no server ever follows the
// wrong log.
struct ClusterConfig {
  uint64_t id = 0;
  uint64_t graph_id = 0;  // The id of the ShardSet that the cluster began with.
  uint32_t shards = 0;
  uint32_t replicas = 0;
  std::string secret;  // Servers authenticate each other with this.

  static constexpr size_t kMembers = 5;
};

// What a server learns by joining. `prefix` starts the keys of this cluster in etcd.
struct JoinResult {
  ClusterConfig config;
  uint64_t server_id = 0;
  std::string prefix;
};

// Creates the cluster or joins it, and records the membership in `directory`, which must be locked.
// Waits up to a minute for etcd, for room in it, and for another server to create the cluster.
// Throws if the directory or the options do not fit the cluster, and `etcd` may then be stopped.
JoinResult join_cluster(Etcd& etcd, const ShardDirectory& directory, const ClusterOptions& options);

}  // namespace zipgraph::cluster
