#pragma once

#include "cluster/log/log_spool.h"
#include "cluster/membership/membership.h"
#include "cluster/rpc/peers.h"
#include "cluster/shards/local_replicas.h"

namespace zipgraph::cluster {

// Makes this server's shards match the placement, on a background thread. It serves whatever usable
// copy the directory has, obtains those that are placed here, and deletes a copy only once the
// shard has arrived wherever it is placed.
class ReplicaManager {
 public:
  ReplicaManager(const ShardDirectory& directory, const SharedLog& log, LogFollower& follower,
                 Membership& membership, LocalReplicas& local_replicas, Peers& peers,
                 const ClusterOptions& options);
  ~ReplicaManager();

  // Returns the options for one shard's database, with its share of the memory. A shard does not
  // sync each write, since the log in etcd is durable.
  const EngineOptions& engine() const { return engine_; }

 private:
  // The state of one shard on this server, whether or not the server holds it.
  struct Slot {
    std::shared_ptr<Replica> replica;
    uint64_t durable = 0;
    bool is_on_disk = false;
    bool is_unusable = false;  // The copy on disk is damaged, or the log has been trimmed past it.
    std::optional<Clock::time_point> withdrawn;
    Clock::time_point next_try;
    Clock::duration pause{};
    std::string last_failure;
  };

  void step();
  bool run_with_backoff(uint32_t shard, const std::function<void()>& work);
  void maintain(uint32_t shard, const ClusterState& cluster_state, bool syncs);
  void sync(Slot& slot);
  Periodic sync_meanwhile(std::function<uint64_t()> floor);
  void open(uint32_t shard, LogSpool* spool = nullptr);
  void catch_up(const std::shared_ptr<Replica>& replica, LogSpool* spool);
  void close(Slot& slot);
  void obtain(uint32_t shard);
  void copy(uint32_t shard, uint64_t position, const ClusterState& cluster_state);
  void install(uint32_t shard, LogSpool* spool);
  void retire(uint32_t shard, const ClusterState& cluster_state);
  void follow_rules(const Slot& slot, const LayerRules& rules) const;
  void announce(uint64_t floor = kNone);
  Shard shard_at(uint32_t index) const { return {index, static_cast<uint32_t>(slots_.size())}; }
  void note(const std::string& message) const;

  const ShardDirectory& directory_;
  const SharedLog& log_;
  LogFollower& follower_;
  Membership& membership_;
  LocalReplicas& local_replicas_;
  Peers& peers_;
  const ClusterOptions& options_;
  const EngineOptions engine_;
  std::vector<Slot> slots_;
  Clock::time_point next_sync_;
  uint64_t bytes_ = 0;
  Budget budget_;
  std::optional<Periodic> cleanup_thread_;
  std::optional<Periodic> step_thread_;
};

}  // namespace zipgraph::cluster
