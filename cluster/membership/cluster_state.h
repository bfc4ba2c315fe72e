#pragma once

#include <set>

#include "cluster/log/shared_log.h"
#include "engine/layers.h"

// Who is in the cluster and what each one holds, and the decisions that follow from that.
namespace zipgraph::cluster {

using ServerId = uint64_t;

// What a server publishes about itself in etcd, under its lease.
struct Member {
  std::string url;
  // The shards that it serves, each with the position that is safe on its disk.
  std::map<uint32_t, uint64_t> shards;
  uint64_t floor = 0;          // The server still needs the log after this position.
  std::vector<uint64_t> pins;  // Positions that its long queries and cursors read.
  uint64_t bytes = 0;

  static constexpr size_t kMembers = 5;
  bool operator==(const Member&) const = default;
};

// For each shard, the servers that are to hold it.
using Placement = std::vector<std::vector<ServerId>>;

template <>
inline constexpr size_t kMembersOf<LayerName> = 3;
using LayerRules = std::map<LayerName, LayerRule>;
inline constexpr const char* kRulesKey = "rules";

// The cluster's members, placement and rules, all at one revision of etcd.
struct ClusterState {
  uint32_t shards = 0;
  uint32_t replicas = 0;
  int64_t revision = 0;
  LogHead head;
  LogHead trimmed;
  std::map<ServerId, Member> members;
  Placement placement;
  int64_t placement_revision = 0;
  LayerRules rules;
  int64_t rules_revision = 0;

  // Returns the live servers that serve a shard, whether or not it is placed there.
  std::vector<ServerId> holders(uint32_t shard) const;
  // Returns the holders whose copy the log could still bring up to date after a power cut.
  std::vector<ServerId> safe_holders(uint32_t shard) const;
  bool is_placed_on(uint32_t shard, ServerId server) const;
  // Returns whether `server` may delete its copy: the shard is placed elsewhere, and has arrived
  // there.
  bool can_drop_copy(uint32_t shard, ServerId server) const;

  // Returns how many shards have fewer than `holders` safe holders.
  uint64_t count_below(uint64_t holders) const;
  std::set<uint64_t> pins() const;

  // Returns a placement that spreads each shard's replicas evenly over the live servers, and moves
  // as few as it can.
  Placement plan() const;
  // Returns how far the log can be trimmed.
  uint64_t trimmable() const;
};

}  // namespace zipgraph::cluster
