#include "cluster/shards/local_replicas.h"

#include <algorithm>

namespace zipgraph::cluster {

void LocalReplicas::add(uint32_t shard, std::shared_ptr<Replica> replica) {
  const MutexLock lock(mutex_);
  replicas_.emplace(shard, std::move(replica));
}

void LocalReplicas::drop_old_states(const std::set<uint64_t>& pins) {
  MutexLock lock(mutex_);
  const auto all = replicas_;
  lock.unlock();
  for (const auto& entry : all) {
    if (entry.second->drop_old_states(pins)) continue;
    const MutexLock again(mutex_);
    std::erase_if(replicas_, [&](const auto& each) { return each == entry; });
  }
}

std::map<uint32_t, std::shared_ptr<Database>> LocalReplicas::databases() const {
  std::map<uint32_t, std::shared_ptr<Database>> open;
  const MutexLock lock(mutex_);
  for (const auto& [shard, replica] : replicas_) {
    if (std::shared_ptr<Database> database = replica->database()) open[shard] = std::move(database);
  }
  return open;
}

bool LocalReplicas::holds(uint32_t shard) const {
  const std::vector<std::shared_ptr<Replica>> replicas = replicas_of(shard);
  return !replicas.empty() && !replicas.back()->is_closed();
}

// Returns the shard's replicas, the newest last.
std::vector<std::shared_ptr<Replica>> LocalReplicas::replicas_of(uint32_t shard) const {
  std::vector<std::shared_ptr<Replica>> found;
  const MutexLock lock(mutex_);
  for (auto [at, end] = replicas_.equal_range(shard); at != end; ++at) found.push_back(at->second);
  return found;
}

std::shared_ptr<const Snapshot> LocalReplicas::at(uint32_t shard, uint64_t position,
                                                  const Budget& budget,
                                                  Clock::time_point give_up_at) const {
  const std::vector<std::shared_ptr<Replica>> replicas = replicas_of(shard);
  if (replicas.empty()) fail(ErrorCode::unavailable, "it does not hold the shard");
  const Replica& newest = *replicas.back();
  follower_.request_position(position);
  while (!newest.await(position, std::chrono::milliseconds(50))) {
    budget.check();
    if (Clock::now() > give_up_at) fail(ErrorCode::unavailable, "its copy is behind the log");
    if (newest.offered() < position) follower_.check_in_touch();
  }
  for (auto replica = replicas.rbegin(); replica != replicas.rend(); ++replica) {
    if (std::shared_ptr<const Snapshot> snapshot = (*replica)->at(position)) return snapshot;
  }
  if (newest.offered() < position) {
    fail(ErrorCode::unavailable, "its copy has stopped: {}", newest.failure()->what());
  }
  fail(ErrorCode::conflict, "it no longer keeps position {} of the log", position);
}

bool LocalReplicas::is_ready(const ShardRequest& shard_request) const {
  return shard_request.is_quick && shard_request.pending.empty() &&
         std::ranges::all_of(shard_request.jobs, [&](const ShardJob& job) {
           const std::vector<std::shared_ptr<Replica>> replicas = replicas_of(job.shard);
           return replicas.empty() || replicas.back()->await(shard_request.position, {});
         });
}

// All waiting is done first, so that none of it holds a thread that kernels need.
std::vector<JobResult> LocalReplicas::run(const ShardRequest& shard_request,
                                          const gpu::Context& context) const {
  const std::vector<ShardJob>& jobs = shard_request.jobs;
  std::vector<JobResult> outcomes(jobs.size());
  const auto attempt = [&](size_t i, const auto& work) {
    try {
      if (!outcomes[i].error) work();
    } catch (const Error& error) {
      outcomes[i] = {error.code(), error.what()};
    }
  };
  const Clock::time_point give_up_at = shard_request.is_last_resort
                                           ? Clock::time_point::max()
                                           : Clock::now() + std::chrono::seconds(1);
  std::vector<std::shared_ptr<const Snapshot>> snapshots(jobs.size());
  for (size_t i = 0; i < jobs.size(); ++i) {
    attempt(i, [&] {
      snapshots[i] = at(jobs[i].shard, shard_request.position, context.budget, give_up_at);
    });
  }
  const auto run_job = [&](size_t i) {
    attempt(i, [&] {
      outcomes[i].bytes = run_operation(jobs[i].operation, shard_request.pending,
                                        {context, *snapshots[i], {jobs[i].shard, shard_count_}});
    });
  };
  if (shard_request.is_quick || jobs.size() == 1) {
    for (size_t i = 0; i < jobs.size(); ++i) run_job(i);
  } else {
    gpu::run_tasks(jobs.size(), run_job);
  }
  return outcomes;
}

}  // namespace zipgraph::cluster
