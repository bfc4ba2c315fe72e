#pragma once

#include <deque>
#include <thread>

#include "base/mutex.h"
#include "engine/counters.h"
#include "engine/files/format_upgrade.h"
#include "engine/files/recovery.h"
#include "engine/options.h"
#include "engine/transaction.h"
#include "engine/transactions/transaction_table.h"
#include "engine/writing/latest_snapshot.h"

namespace zipgraph {

// Owns the one thread that commits writes. That thread runs all queued batches in order, logs them
// as one frame with one sync, and only then publishes the new snapshot and acknowledges them.
class Committer {
 public:
  // Where the log's acknowledged frames end.
  struct LogEnd {
    uint64_t number;
    uint64_t bytes;
  };
  // Both are called on the commit thread, with no lock held.
  struct Hooks {
    // Blocks while the LogStore is too full, calling its argument before it blocks. If it throws,
    // the waiting writes fail.
    std::function<void(const std::function<void()>&)> wait_for_room;
    std::function<void()> committed;
  };

  Committer(Directory directory, const EngineOptions& options, const LogReader& last_log,
            LatestSnapshot& latest, TransactionTable& transactions, FormatUpgrade& upgrade,
            Hooks hooks);
  // Commits what is queued, and seals the log.
  ~Committer();

  void submit(WriteFunction write, WriteCallback done);

  void sync();

  // Starts a new log. Returns its number, and the snapshot that holds all earlier logs.
  std::pair<uint64_t, std::shared_ptr<const Snapshot>> freeze();
  LogEnd log_end() const;
  // Blocks commits, calls `rebuild` for an equivalent snapshot that is up to date with the log's
  // end, and publishes that.
  void replace_snapshot(const std::function<Snapshot(LogEnd)>& rebuild);

  // Fills in the commits and syncs.
  void read_counters(EngineCounters& counters) const;

 private:
  struct Request {
    WriteFunction write;
    WriteCallback done;
    std::exception_ptr error;
  };

  void run();
  std::vector<Request> next_group();
  size_t commit(std::span<Request> group);
  void sync_if_older(Budget::Clock::duration age);
  void count_sync(const std::function<void()>& sync) ZG_REQUIRES(commit_mutex_);

  const Directory directory_;
  const EngineOptions& options_;
  LatestSnapshot& latest_;
  TransactionTable& transactions_;
  FormatUpgrade& upgrade_;
  const Hooks hooks_;

  mutable Mutex commit_mutex_;  // Is also held around every call of latest_.set().
  LogWriter log_ ZG_GUARDED_BY(commit_mutex_);
  Budget::Clock::time_point last_sync_ ZG_GUARDED_BY(commit_mutex_) = Budget::Clock::now();

  Mutex queue_mutex_;
  ConditionVariable queue_changed_;
  std::deque<Request> queue_ ZG_GUARDED_BY(queue_mutex_);
  bool stopping_ ZG_GUARDED_BY(queue_mutex_) = false;

  std::atomic<uint64_t> commits_ = 0;
  std::atomic<uint64_t> log_bytes_ = 0;
  std::atomic<uint64_t> syncs_ = 0;
  std::atomic<uint64_t> sync_microseconds_ = 0;
  std::thread thread_;
};

}  // namespace zipgraph
