#pragma once

#include <thread>

#include "base/mutex.h"
#include "cluster/shards/replica.h"

namespace zipgraph::cluster {

// Owns the thread that reads the shared log, and offers its batches to this server's replicas. It
// reads whenever someone waits, ten times a second while the log grows, and otherwise only if
// nothing has been heard from etcd for a second. The thread polls ranges of keys. A watch would not
// do: etcd does not promise that a watch is up to date, and cancels it when its history is
// compacted. Thread-safe.
class LogFollower {
 public:
  explicit LogFollower(const SharedLog& log);
  ~LogFollower();

  // Returns a head that holds every write that any server acknowledged before the call. Concurrent
  // callers share one request to etcd. Throws `unavailable` if etcd does not answer.
  LogHead fresh();
  // Returns a head that holds all of this server's writes, and other servers' except those of the
  // last second.
  LogHead recent();
  // Records a head that this server has seen by other means, if it is newer.
  void advance_head(const LogHead& head);
  // Takes the log's ends from another request, which began at `started`. If there is nothing new,
  // that saves the thread a read. Otherwise the thread reads at once.
  void observe(const LogReading& ends, Clock::time_point started);

  // Asks the thread to read the log as far as `position` at once. Does not wait.
  void request_position(uint64_t position);
  // Returns why etcd has not answered lately, or nothing if it has.
  std::optional<std::string> unhealthy_reason() const;
  // Throws `unavailable` if reads of the log keep failing. Reads that are only slow do not count.
  void check_in_touch() const;
  // Returns the position up to which the replicas have been offered the log.
  uint64_t position() const;
  LogHead trimmed() const;

  // Stops following the log for good, and throws `unavailable`. Call it on proof that etcd has lost
  // entries, as when it is restored from an old backup: the log would then diverge from what this
  // server has applied.
  [[noreturn]] void fail_on_lost_entries();

  // Brings a replica up to date and then keeps it so. Returns false if entries that it needs have
  // been trimmed.
  bool attach(const std::shared_ptr<Replica>& replica, const Budget& budget);
  void detach(const std::shared_ptr<Replica>& replica);

 private:
  static constexpr std::chrono::seconds kRecent{1};

  void run();
  bool is_wanted() const ZG_REQUIRES(mutex_);
  bool read_once(uint64_t round);
  bool is_cut_off() const ZG_REQUIRES(mutex_);
  std::string describe_failure() const ZG_REQUIRES(mutex_);

  const SharedLog& log_;

  Mutex replicas_mutex_;
  LogCursor cursor_ ZG_GUARDED_BY(replicas_mutex_){0};
  std::vector<std::shared_ptr<Replica>> replicas_ ZG_GUARDED_BY(replicas_mutex_);

  mutable Mutex mutex_;
  ConditionVariable wanted_;
  ConditionVariable answered_;
  LogHead head_ ZG_GUARDED_BY(mutex_);
  LogHead trimmed_ ZG_GUARDED_BY(mutex_);
  uint64_t index_ ZG_GUARDED_BY(mutex_) = 0;  // This and position_ are those of cursor_.
  uint64_t position_ ZG_GUARDED_BY(mutex_) = 0;
  Clock::time_point read_at_ ZG_GUARDED_BY(mutex_);  // When the last successful read began.
  // Reads of the log are numbered as rounds. A caller of fresh() needs a round that starts after
  // its call.
  uint64_t started_round_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t good_round_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t failed_round_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t wanted_round_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t wanted_position_ ZG_GUARDED_BY(mutex_) = 0;
  std::string failure_ ZG_GUARDED_BY(mutex_);  // Empty if the last read succeeded.
  bool is_stopping_ ZG_GUARDED_BY(mutex_) = false;
  std::atomic<bool> has_lost_entries_ = false;
  std::jthread thread_;
};

}  // namespace zipgraph::cluster
