#pragma once

#include "base/mutex.h"
#include "cluster/log/log_follower.h"
#include "cluster/membership/cluster_config.h"
#include "cluster/membership/cluster_state.h"
#include "cluster/membership/periodic.h"
#include "cluster/membership/quota_recovery.h"

namespace zipgraph::cluster {

// Maintains this server's lease and Member record in etcd, and a copy of the ClusterState. The live
// server with the least id is the coordinator, which also places the shards and trims the log.
// Those changes are conditional, so two servers that both act as coordinator do no harm.
// Thread-safe.
class Membership {
 public:
  // While any copy of a Pin exists, every server keeps its position readable.
  using Pin = std::shared_ptr<const uint64_t>;

  Membership(Etcd& etcd, const SharedLog& log, LogFollower& follower, JoinResult joined,
             const ClusterOptions& options);

  ServerId id() const { return joined_.server_id; }

  // cluster_state() returns the state as it was last read. refresh() reads it from etcd.
  std::shared_ptr<const ClusterState> cluster_state() const;
  std::shared_ptr<const ClusterState> refresh();

  Pin pin(uint64_t position);
  // Returns the positions that any server has pinned.
  std::set<uint64_t> pins() const;

  // Publishes at once which shards this server holds, and that until the next call it needs the log
  // after `floor`.
  void announce(std::map<uint32_t, uint64_t> shards, uint64_t bytes, uint64_t floor = kNone);
  // Stops announcing a shard and returns true, unless the placement has changed since
  // `cluster_state` was read. Two servers can thus never each leave a shard to the other.
  bool withdraw(uint32_t shard, const ClusterState& cluster_state);

  // Stores a layer's rule in etcd, and returns the rule that it replaces.
  LayerRule set_rule(const LayerName& layer, LayerRule rule);

 private:
  struct Pinned {
    std::weak_ptr<const uint64_t> pin;
    Clock::time_point since;
  };

  std::string key_of(std::string_view name) const { return joined_.prefix + std::string(name); }
  std::vector<uint64_t> long_lived_pins();
  bool publish(Etcd::Transaction transaction = {}) ZG_REQUIRES(publish_mutex_);
  void heartbeat();
  void poll();
  void coordinate(const ClusterState& cluster_state);
  void recover_space();

  Etcd& etcd_;
  const SharedLog& log_;
  LogFollower& follower_;
  const JoinResult joined_;
  const std::chrono::seconds lease_lifetime_;
  const std::string url_;

  mutable Mutex mutex_;
  std::shared_ptr<const ClusterState> cluster_state_ ZG_GUARDED_BY(mutex_);
  std::map<uint64_t, Pinned> pins_ ZG_GUARDED_BY(mutex_);

  Mutex publish_mutex_;
  Member own_ ZG_GUARDED_BY(publish_mutex_);
  uint64_t floor_ ZG_GUARDED_BY(publish_mutex_) = kNone;
  std::optional<Member> published_ ZG_GUARDED_BY(publish_mutex_);
  int64_t lease_ ZG_GUARDED_BY(publish_mutex_) = 0;
  Clock::time_point next_renewal_ ZG_GUARDED_BY(publish_mutex_);

  QuotaRecovery quota_recovery_;  // This is used only by recovery_thread_.

  // These seven are used only by coordination_thread_.
  int64_t polled_revision_ = 0;
  Clock::time_point changed_at_;
  Clock::time_point next_poll_;
  Clock::time_point next_trim_;
  Clock::time_point next_compaction_;
  int64_t seen_revision_ = 0;
  int64_t compacted_revision_ = 0;

  std::optional<Periodic> heartbeat_thread_;
  std::optional<Periodic> coordination_thread_;
  std::optional<Periodic> recovery_thread_;
};

}  // namespace zipgraph::cluster
