#pragma once

#include "base/descriptor.h"
#include "cluster/rpc/peers.h"
#include "engine/snapshot.h"

// Copying a shard, for repair, for a joining server and for backups. It travels as one segment in
// the smallest profile, and then a byte that names its own. The receiver builds it again in that.
namespace zipgraph::cluster {

struct CopyRequest {
  uint32_t shard = 0;
  uint64_t position = 0;

  static constexpr size_t kMembers = 2;
};

// A nameless file in `scratch_directory`, to be read from its start.
Descriptor pack_shard(const Snapshot& shard, const std::string& scratch_directory,
                      const EngineOptions& options, Budget& budget);

// Makes a new database from whichever holder answers first, in order of their queues. The caller
// has pinned the position. Returns the bytes that travelled.
uint64_t fetch_shard(Peers& peers, const ClusterState& cluster_state, const CopyRequest& request,
                     const std::string& destination, const EngineOptions& options, Budget& budget);

}  // namespace zipgraph::cluster
