#pragma once

#include <deque>
#include <functional>
#include <thread>
#include <vector>

#include "base/mutex.h"

namespace zipgraph::net {

// Threads that take jobs from a bounded queue, first come first served. Thread-safe.
class Workers {
 public:
  // A job must not throw. The submitted object must live until the job starts, and may be destroyed
  // while it runs.
  using Job = std::function<void()>;

  Workers(size_t threads, size_t max_queued);
  // Runs the jobs that are still queued.
  ~Workers();

  // Throws `unavailable` when the queue is full.
  void submit(Job& job);
  // Returns whether the job was still queued, and so will never run.
  bool withdraw(const Job& job);
  size_t queued() const;

 private:
  void work();

  mutable Mutex mutex_;
  ConditionVariable changed_;
  std::deque<Job*> queue_ ZG_GUARDED_BY(mutex_);
  const size_t max_queued_;
  size_t free_threads_ ZG_GUARDED_BY(mutex_);
  bool stopping_ ZG_GUARDED_BY(mutex_) = false;
  std::vector<std::jthread> threads_;
};

}  // namespace zipgraph::net
