#pragma once

#include <deque>
#include <set>

#include "base/error.h"
#include "base/mutex.h"
#include "cluster/log/shared_log.h"
#include "cluster/shards/shard.h"
#include "engine/database.h"

namespace zipgraph::cluster {

// This server's copy of one shard. It is offered the log's batches in order, applies them in the
// background, and keeps its earlier states for queries that began before. Thread-safe.
class Replica {
 public:
  // How long every state is kept after the next one: time for a query to have it pinned.
  static constexpr std::chrono::seconds kRecent{5};

  Replica(Shard shard, const std::string& directory, const EngineOptions& options);
  ~Replica();

  // Batches up to offered() are passed over.
  void offer(const std::shared_ptr<const LogBatch>& batch);
  uint64_t offered() const;
  // Whether it should be offered no more for now.
  bool is_behind() const;

  // Waits up to `most` for `position` to be applied. Returns false if it is worth waiting longer.
  bool await(uint64_t position, Clock::duration most) const;
  // Null if that is not applied, or no longer kept.
  std::shared_ptr<const Snapshot> at(uint64_t position) const;
  // Lets go of the states that are neither recent nor pinned. Returns whether it still has any.
  bool forget(const std::set<uint64_t>& pins);

  // Returns a position from which it could go on after a power cut.
  uint64_t make_durable();

  // After a failure it applies nothing more. The states that it has stay right.
  void fail(const Error& error);
  std::optional<Error> failure() const;

  // Null once it is closed.
  std::shared_ptr<Database> database() const;
  // Lets go of the database, and keeps the states.
  void close();

 private:
  struct State {
    Range positions;
    std::shared_ptr<const Snapshot> snapshot;
    Clock::time_point ended;
  };

  void submit(const std::shared_ptr<const LogBatch>& batch) ZG_REQUIRES(mutex_);
  uint64_t applied() const ZG_REQUIRES(mutex_);

  const Shard shard_;
  mutable Mutex mutex_;
  mutable ConditionVariable changed_;
  uint64_t offered_ ZG_GUARDED_BY(mutex_);
  // The position that the database will have once nothing is pending.
  uint64_t submitted_ ZG_GUARDED_BY(mutex_);
  std::deque<uint64_t> pending_ ZG_GUARDED_BY(mutex_);
  uint64_t pending_bytes_ ZG_GUARDED_BY(mutex_) = 0;
  std::deque<State> earlier_ ZG_GUARDED_BY(mutex_);
  std::optional<Error> failure_ ZG_GUARDED_BY(mutex_);
  std::shared_ptr<Database> database_ ZG_GUARDED_BY(mutex_);
};

}  // namespace zipgraph::cluster
