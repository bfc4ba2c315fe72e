#pragma once

#include <thread>

#include "base/mutex.h"
#include "cluster/shards/replica.h"

namespace zipgraph::cluster {

// The thread that reads the log, ten times a second and whenever someone waits, and offers it to
// this server's replicas. It asks for ranges of keys. A watch would not do: etcd does not promise
// that one is up to date, and cancels it when its history is compacted. Thread-safe.
class LogFollower {
 public:
  explicit LogFollower(const SharedLog& log);
  ~LogFollower();

  // A head that holds every write that was acknowledged before the call, by any server. Callers
  // share one request to etcd. Throws `unavailable` without it.
  LogHead fresh();
  // One that holds this server's own, and all others' but those of the last second.
  LogHead recent();
  // For a head that this server has seen by other means.
  void learn(const LogHead& head);

  // Has the log read as far as `position` soon.
  void hurry_to(uint64_t position);
  // Why it has not heard from etcd lately, if so.
  std::optional<std::string> trouble() const;
  // How far the replicas have been offered the log.
  uint64_t position() const;
  LogHead trimmed() const;

  // For proof that etcd has lost entries, as when it is restored from an old backup. The log would
  // go on differently, so this server follows it no more. Throws that.
  [[noreturn]] void distrust_log();

  // Brings a replica up to date and then keeps it so. Returns false if the log has moved past it.
  bool attach(const std::shared_ptr<Replica>& replica, const Budget& budget);
  void detach(const std::shared_ptr<Replica>& replica);

 private:
  static constexpr std::chrono::seconds kRecent{1};

  void run();
  bool read_once(uint64_t round);
  std::string describe_failure() const ZG_REQUIRES(mutex_);

  const SharedLog& log_;

  Mutex feeding_;
  LogCursor cursor_ ZG_GUARDED_BY(feeding_){0};
  std::vector<std::shared_ptr<Replica>> replicas_ ZG_GUARDED_BY(feeding_);

  mutable Mutex mutex_;
  ConditionVariable wanted_;
  ConditionVariable answered_;
  LogHead head_ ZG_GUARDED_BY(mutex_);
  LogHead trimmed_ ZG_GUARDED_BY(mutex_);
  uint64_t position_ ZG_GUARDED_BY(mutex_) = 0;
  Clock::time_point read_at_ ZG_GUARDED_BY(mutex_);  // When the last good reading began.
  // Readings are numbered. A caller of fresh() needs one that starts after it came.
  uint64_t started_round_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t good_round_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t failed_round_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t wanted_round_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t wanted_position_ ZG_GUARDED_BY(mutex_) = 0;
  std::string failure_ ZG_GUARDED_BY(mutex_);  // Of the last reading.
  bool is_stopping_ ZG_GUARDED_BY(mutex_) = false;
  std::atomic<bool> is_distrusted_ = false;
  std::jthread thread_;
};

}  // namespace zipgraph::cluster
