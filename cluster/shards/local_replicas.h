#pragma once

#include "base/mutex.h"
#include "cluster/log/log_follower.h"
#include "cluster/query/shards.h"

namespace zipgraph::cluster {

// Jobs for one server, all at one state of the graph.
struct ShardRequest {
  uint64_t position = 0;
  std::string pending;  // Effects on top of that position.
  uint64_t milliseconds = 0;
  bool is_quick = false;
  bool is_last_resort = false;  // Otherwise a replica that lags soon leaves its job to another.
  std::vector<ShardJob> jobs;

  static constexpr size_t kMembers = 6;
};

// The replicas on this server, and the work on them. Thread-safe.
class LocalReplicas {
 public:
  LocalReplicas(LogFollower& follower, uint32_t shard_count)
      : follower_(follower), shard_count_(shard_count) {}

  // Of one shard there may be an open replica, and closed ones that still have pinned states.
  void add(uint32_t shard, std::shared_ptr<Replica> replica);
  void forget(const std::set<uint64_t>& pins);
  std::map<uint32_t, std::shared_ptr<Database>> databases() const;

  // Waits until the position is applied. Throws `unavailable` if this server cannot say, and
  // `conflict` if it could have earlier; another replica may do better.
  std::shared_ptr<const Snapshot> at(
      uint32_t shard, uint64_t position, const Budget& budget,
      Clock::time_point patient_until = Clock::time_point::max()) const;
  // Whether run() would be as quick as a point read.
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
