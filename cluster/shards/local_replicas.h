#pragma once

#include "base/mutex.h"
#include "cluster/log/log_follower.h"
#include "cluster/query/shards.h"

namespace zipgraph::cluster {

// Jobs for one server, all at one state of the graph.
struct ShardRequest {
  uint64_t position = 0;
  std::string pending;  // Uncommitted effects to apply on top of that position.
  uint64_t milliseconds = 0;
  bool is_quick = false;
  // Unless this is set, a replica that lags fails its job after a second, so that another can take
  // it.
  bool is_last_resort = false;
  std::vector<ShardJob> jobs;

  static constexpr size_t kMembers = 6;
};

// Holds the replicas on this server, and runs jobs on them. Thread-safe.
class LocalReplicas {
 public:
  LocalReplicas(LogFollower& follower, uint32_t shard_count)
      : follower_(follower), shard_count_(shard_count) {}

  // A shard may have one open replica, and also closed ones that still hold pinned states.
  void add(uint32_t shard, std::shared_ptr<Replica> replica);
  // Calls Replica::drop_old_states() on each replica, and removes the closed ones that have no
  // state left.
  void drop_old_states(const std::set<uint64_t>& pins);
  std::map<uint32_t, std::shared_ptr<Database>> databases() const;
  // Whether this server has a replica of the shard that it has not begun to close.
  bool holds(uint32_t shard) const;

  // Returns the shard's snapshot at `position`, waiting until that is applied. Throws `unavailable`
  // if this server lacks the shard or cannot reach the position, and `conflict` if it no longer
  // keeps the position. Another replica may succeed in either case.
  std::shared_ptr<const Snapshot> at(uint32_t shard, uint64_t position, const Budget& budget,
                                     Clock::time_point give_up_at = Clock::time_point::max()) const;
  // Returns whether run() would be as quick as a point read.
  bool is_ready(const ShardRequest& shard_request) const;
  std::vector<JobResult> run(const ShardRequest& shard_request, const gpu::Context& context) const;

 private:
  std::vector<std::shared_ptr<Replica>> replicas_of(uint32_t shard) const;

  LogFollower& follower_;
  const uint32_t shard_count_;
  mutable Mutex mutex_;
  std::multimap<uint32_t, std::shared_ptr<Replica>> replicas_ ZG_GUARDED_BY(mutex_);
};

}  // namespace zipgraph::cluster
