#pragma once

#include <atomic>
#include <list>
#include <thread>

#include "base/mutex.h"
#include "engine/writing/committer.h"

namespace zipgraph {

// Runs flushes and compactions, on request or in the background. Both follow one procedure:
//
//   1. Freeze: start a new log, and take the snapshot before it. Writes go on.
//   2. Merge that snapshot's LogStore, and any number of its newest segments, into one segment.
//   3. Replay the newer logs on top of the result, as recovery would.
//   4. Replace the manifest, and then, holding writes back for the last few batches, the snapshot.
//
// Flushes go on during a compaction, until its step 4. Whatever they made is then dropped, since
// its own replay covers the same writes. So neither ever has to translate the other's deletions.
class Maintenance {
 public:
  Maintenance(Directory directory, const EngineOptions& options, const Manifest& manifest,
              LatestSnapshot& latest);

  void start(Committer& committer);
  // Cancels background work. Writes that would have to wait for it then fail.
  void stop();

  void flush();
  void compact();

  // These two are the Committer's hooks.
  void wait_for_room(const std::function<void()>& before_waiting);
  void wake();

  // Fills in the flushes, compactions and failures.
  void read_counters(EngineCounters& counters) const;

 private:
  class Job;
  // The files that a running job needs.
  struct Claim {
    uint64_t first_log = 0;
    std::vector<uint64_t> segments;
  };

  void compact_keeping(const std::function<size_t(const Snapshot&)>& choose);
  void run_when(const std::function<bool(const Snapshot&)>& is_due,
                const std::function<void()>& work);
  void discard_obsolete(const Manifest& manifest);

  const Directory directory_;
  const EngineOptions& options_;
  LatestSnapshot& latest_;
  Committer* committer_ = nullptr;
  Budget budget_;

  Mutex compact_mutex_;  // Lets only one compaction run at a time.
  // Is held while waiting for flush_mutex_, so that one flush after another cannot starve a waiter.
  Mutex turn_mutex_;
  Mutex flush_mutex_;  // Is held for a whole flush, and for a compaction's step 4.

  mutable Mutex mutex_;
  ConditionVariable changed_;
  bool stopping_ ZG_GUARDED_BY(mutex_) = false;
  uint64_t next_segment_ ZG_GUARDED_BY(mutex_) = 1;
  uint64_t flushed_sequence_ ZG_GUARDED_BY(mutex_);
  // Keeps background work from changing a database of an earlier format until it is written to.
  std::atomic<bool> is_held_;
  std::list<Claim> claims_ ZG_GUARDED_BY(mutex_);
  // Holds the last failure of background work, until a flush or compaction succeeds.
  std::exception_ptr last_failure_ ZG_GUARDED_BY(mutex_);
  uint64_t flushes_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t compactions_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t failures_ ZG_GUARDED_BY(mutex_) = 0;
  std::vector<std::thread> threads_;
};

}  // namespace zipgraph
