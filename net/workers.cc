#include "net/workers.h"

#include "base/error.h"

namespace zipgraph::net {

Workers::Workers(size_t threads, size_t max_queued)
    : max_queued_(max_queued), free_threads_(threads) {
  for (size_t i = 0; i < threads; ++i) threads_.emplace_back([this] { work(); });
}

Workers::~Workers() {
  const MutexLock lock(mutex_);
  stopping_ = true;
  changed_.notify_all();
}

void Workers::submit(Job& job) {
  {
    const MutexLock lock(mutex_);
    if (queue_.size() >= max_queued_ + free_threads_) {
      fail(ErrorCode::unavailable, "the server is overloaded: {} such requests are waiting",
           max_queued_);
    }
    queue_.push_back(&job);
  }
  changed_.notify_one();
}

bool Workers::withdraw(const Job& job) {
  const MutexLock lock(mutex_);
  return std::erase(queue_, &job) != 0;
}

size_t Workers::queued() const {
  const MutexLock lock(mutex_);
  return queue_.size();
}

void Workers::work() {
  MutexLock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&]() ZG_REQUIRES(mutex_) { return stopping_ || !queue_.empty(); });
    if (queue_.empty()) return;
    const Job job = std::move(*queue_.front());
    queue_.pop_front();
    --free_threads_;
    lock.unlock();
    job();
    lock.lock();
    ++free_threads_;
  }
}

}  // namespace zipgraph::net
