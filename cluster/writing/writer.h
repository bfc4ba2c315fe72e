#pragma once

#include "base/mutex.h"
#include "cluster/query/router.h"
#include "cluster/writing/write_group.h"

namespace zipgraph::cluster {

// Owns the thread that commits this server's writes. That thread runs all queued writes as one
// WriteGroup, and appends their effects to the log on condition that nothing they read has changed.
// Thread-safe.
class Writer {
 public:
  Writer(const SharedLog& log, LogFollower& follower, Router& router, GeneratedIds& ids,
         const ClusterOptions& options);
  // Commits what is queued.
  ~Writer();

  // Implements Store::submit() and submit_alone().
  void submit(const Footprint& footprint, Database::Write write, Database::Done done,
              bool is_alone);

 private:
  void run();
  size_t commit(std::span<WriteRequest> group);
  void start_group();
  size_t run_group(std::span<WriteRequest> group);
  size_t run_claimed(std::span<WriteRequest> group);
  bool claim() { return append({}, /*is_first=*/true, /*is_last=*/false); }
  void wait_for_turn(Clock::time_point deadline);
  bool append_effects();
  bool append(std::string_view part, bool is_first, bool is_last);

  const SharedLog& log_;
  LogFollower& follower_;
  Router& router_;
  GeneratedIds& ids_;
  const uint64_t memory_bytes_;
  const size_t max_queued_;

  // These five are used only by thread_.
  LogHead head_;
  std::optional<WriteGroup> write_group_;
  std::optional<uint64_t> own_open_entry_;
  std::vector<Constraint> constraints_;
  std::optional<uint64_t> constraints_position_;  // At which constraints_ holds.

  Mutex mutex_;
  ConditionVariable changed_;
  std::deque<WriteRequest> queue_ ZG_GUARDED_BY(mutex_);
  bool is_stopping_ ZG_GUARDED_BY(mutex_) = false;
  std::jthread thread_;
};

}  // namespace zipgraph::cluster
