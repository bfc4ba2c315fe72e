#pragma once

#include <atomic>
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
  // Every state is kept this long after the next one replaces it, which gives a query time to pin
  // it.
  static constexpr std::chrono::seconds kRecent{5};

  Replica(Shard shard, const std::string& directory, const EngineOptions& options);
  ~Replica();

  // Queues a batch to be applied. Batches at or before offered() are ignored.
  void offer(const std::shared_ptr<const LogBatch>& batch);
  uint64_t offered() const;
  // Returns whether so much is queued that no more should be offered for now.
  bool is_behind() const;
  // Waits while is_behind(). Throws the replica's failure, if it has one.
  void await_room(const Budget& budget) const;

  // Waits up to `most` for `position` to be applied. Returns false if it is worth waiting longer.
  bool await(uint64_t position, Clock::duration most) const;
  // Returns the snapshot at `position`, or null if that is not applied yet or no longer kept.
  std::shared_ptr<const Snapshot> at(uint64_t position) const;
  // Frees the states that are neither recent nor pinned. Returns whether the replica is still open
  // or has any state left.
  bool drop_old_states(const std::set<uint64_t>& pins);

  // Syncs the database, and returns a position from which the replica could continue after a power
  // cut.
  uint64_t make_durable();

  // Stops the replica from applying any more batches. The states that it has stay readable.
  void fail(const Error& error);
  std::optional<Error> failure() const;

  // Returns null once the replica is closed.
  std::shared_ptr<Database> database() const;
  // Releases the database, but keeps the states readable.
  void close();
  // Whether close() has begun.
  bool is_closed() const { return is_closed_; }

 private:
  // An earlier snapshot, and the positions of the log at which it was current.
  struct State {
    Range positions;
    std::shared_ptr<const Snapshot> snapshot;
    Clock::time_point ended;
  };

  void submit(const std::shared_ptr<const LogBatch>& batch) ZG_REQUIRES(mutex_);
  uint64_t applied() const ZG_REQUIRES(mutex_);
  bool has_room() const ZG_REQUIRES(mutex_);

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
  std::atomic<bool> is_closed_ = false;
};

}  // namespace zipgraph::cluster
