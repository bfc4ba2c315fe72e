#pragma once

#include "base/mutex.h"
#include "cluster/log/log_follower.h"
#include "cluster/membership/cluster_config.h"
#include "cluster/membership/cluster_state.h"
#include "cluster/membership/periodic.h"

namespace zipgraph::cluster {

// Keeps this server's lease and what it says of itself in etcd, and a copy of the roster. While it
// is the live server with the least id, it also places the shards and trims the log. Those changes
// are conditional, so no harm comes of two servers that both believe that. Thread-safe.
class Membership {
 public:
  // Has every server keep a position readable while any copy of it lives.
  using Pin = std::shared_ptr<const uint64_t>;

  Membership(Etcd& etcd, const SharedLog& log, const LogFollower& follower, JoinResult joined,
             const ClusterOptions& options);

  ServerId id() const { return joined_.server_id; }

  // As it was last read; and as it is now.
  std::shared_ptr<const ClusterState> cluster_state() const;
  std::shared_ptr<const ClusterState> refresh();

  Pin pin(uint64_t position);
  // Every server's.
  std::set<uint64_t> pins() const;

  // Says at once what this server holds, and until the next call that it needs the log from
  // `floor`.
  void announce(std::map<uint32_t, uint64_t> shards, uint64_t bytes, uint64_t floor = kNone);
  // Stops announcing a shard, unless the placement has changed since `roster`. Two servers can thus
  // never each leave a shard to the other.
  bool withdraw(uint32_t shard, const ClusterState& cluster_state);

  // Returns the rule that it replaces.
  LayerRule set_rule(const LayerName& layer, LayerRule rule);

 private:
  struct Pinned {
    std::weak_ptr<const uint64_t> pin;
    Clock::time_point since;
  };

  std::string key_of(std::string_view name) const { return joined_.prefix + std::string(name); }
  std::vector<uint64_t> lasting_pins();
  bool publish(Etcd::Transaction transaction = {}) ZG_REQUIRES(publishing_);
  void beat();
  void govern();

  Etcd& etcd_;
  const SharedLog& log_;
  const LogFollower& follower_;
  const JoinResult joined_;
  const std::chrono::seconds lease_lifetime_;
  const std::string url_;

  mutable Mutex mutex_;
  std::shared_ptr<const ClusterState> cluster_state_ ZG_GUARDED_BY(mutex_);
  std::map<uint64_t, Pinned> pins_ ZG_GUARDED_BY(mutex_);

  Mutex publishing_;
  Member own_ ZG_GUARDED_BY(publishing_);
  uint64_t floor_ ZG_GUARDED_BY(publishing_) = kNone;
  std::optional<Member> published_ ZG_GUARDED_BY(publishing_);
  int64_t lease_ ZG_GUARDED_BY(publishing_) = 0;

  // The governing thread's.
  Clock::time_point next_trim_;
  Clock::time_point next_compaction_;
  int64_t seen_revision_ = 0;
  int64_t compacted_revision_ = 0;

  std::optional<Periodic> beating_;
  std::optional<Periodic> governing_;
};

}  // namespace zipgraph::cluster
