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
  Writer(const SharedLog& log, LogFollower& follower, Router& router,
         const ClusterOptions& options);
  // Commits what is queued.
  ~Writer();

  // Implements Writable::submit().
  void submit(const Footprint& footprint, Database::Write write, Database::Done done);
  // Implements Store::within(). Only a running write may call it, on this object's thread.
  std::shared_ptr<const query::Graph> within(const Transaction& transaction);

 private:
  void run();
  size_t commit(std::span<WriteRequest> group);
  size_t run_group(std::span<WriteRequest> group);
  void wait_for_turn(Clock::time_point deadline);
  bool append_effects();
  bool append(std::string_view part, bool is_first, bool is_last);

  const SharedLog& log_;
  LogFollower& follower_;
  Router& router_;
  const uint64_t memory_bytes_;
  const size_t max_queued_;

  // These three are used only by thread_.
  LogHead head_;
  std::optional<WriteGroup> write_group_;
  std::optional<uint64_t> own_open_entry_;

  Mutex mutex_;
  ConditionVariable changed_;
  std::deque<WriteRequest> queue_ ZG_GUARDED_BY(mutex_);
  bool is_stopping_ ZG_GUARDED_BY(mutex_) = false;
  std::jthread thread_;
};

}  // namespace zipgraph::cluster
