#pragma once

#include "base/descriptor.h"
#include "cluster/rpc/peers.h"
#include "engine/snapshot.h"

// Copies a shard between servers, for repair, for a joining server and for backups. The shard is
// sent as one segment in the smallest profile, followed by a byte that names its real profile. The
// receiver rebuilds it in that profile.
namespace zipgraph::cluster {

struct CopyRequest {
  uint32_t shard = 0;
  uint64_t position = 0;

  static constexpr size_t kMembers = 2;
};

// Writes the shard in that form to an unnamed file in `scratch_directory`, and returns it ready to
// be read from the start.
Descriptor pack_shard(const Snapshot& shard, const std::string& scratch_directory,
                      const EngineOptions& options, Budget& budget);

// Copies a shard into a new database, trying its holders from the least busy on. The caller must
// have pinned the position. Returns the bytes transferred.
uint64_t fetch_shard(Peers& peers, const ClusterState& cluster_state, const CopyRequest& request,
                     const std::string& destination, const EngineOptions& options, Budget& budget);

}  // namespace zipgraph::cluster
