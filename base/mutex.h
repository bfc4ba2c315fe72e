#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>

// Locks that Clang's thread safety analysis understands. scripts/lint runs that analysis.
//
//   Mutex mutex_;
//   int count_ ZG_GUARDED_BY(mutex_);        // Read and written only with mutex_ held.
//   void add_one() ZG_REQUIRES(mutex_);      // The caller holds mutex_.
//   changed_.wait(lock, [&]() ZG_REQUIRES(mutex_) { return count_ != 0; });

#if defined(__clang__) && !defined(__CUDACC__)
#define ZG_LOCK_ATTRIBUTE(attribute) __attribute__((attribute))
#else
#define ZG_LOCK_ATTRIBUTE(attribute)
#endif

#define ZG_GUARDED_BY(mutex) ZG_LOCK_ATTRIBUTE(guarded_by(mutex))
#define ZG_REQUIRES(...) ZG_LOCK_ATTRIBUTE(requires_capability(__VA_ARGS__))

namespace zipgraph {

// Only a MutexLock can lock it.
class ZG_LOCK_ATTRIBUTE(capability("mutex")) Mutex {
 private:
  friend class MutexLock;
  std::mutex mutex_;
};

// Holds a mutex until it is destroyed, except between unlock() and lock().
class ZG_LOCK_ATTRIBUTE(scoped_lockable) MutexLock {
 public:
  explicit MutexLock(Mutex& mutex) ZG_LOCK_ATTRIBUTE(acquire_capability(mutex))
      : lock_(mutex.mutex_) {}
  MutexLock(const MutexLock&) = delete;
  ~MutexLock() ZG_LOCK_ATTRIBUTE(release_capability()) = default;

  void unlock() ZG_LOCK_ATTRIBUTE(release_capability()) { lock_.unlock(); }
  void lock() ZG_LOCK_ATTRIBUTE(acquire_capability()) { lock_.lock(); }

 private:
  friend class ConditionVariable;
  std::unique_lock<std::mutex> lock_;
};

// std::condition_variable for a MutexLock. Each wait calls `is_ready` with the mutex held, and the
// timed ones return its last result.
class ConditionVariable {
 public:
  void notify_one() { condition_.notify_one(); }
  void notify_all() { condition_.notify_all(); }

  template <typename IsReady>
  void wait(MutexLock& lock, IsReady is_ready) {
    condition_.wait(lock.lock_, is_ready);
  }
  template <typename Duration, typename IsReady>
  bool wait_for(MutexLock& lock, Duration most, IsReady is_ready) {
    return condition_.wait_for(lock.lock_, most, is_ready);
  }
  template <typename TimePoint, typename IsReady>
  bool wait_until(MutexLock& lock, TimePoint deadline, IsReady is_ready) {
    return condition_.wait_until(lock.lock_, deadline, is_ready);
  }

 private:
  std::condition_variable condition_;
};

}  // namespace zipgraph
