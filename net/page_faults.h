#pragma once

#include <atomic>

#include "base/budget.h"

namespace zipgraph::net {

// Tells whether the process has lately had to wait for pages from the disk. While it has, any read
// of a mapped segment may wait too, and must stay off the event loop. Thread-safe.
class PageFaults {
 public:
  bool are_recent();

 private:
  using Clock = Budget::Clock;

  static int64_t count();

  std::atomic<Clock::time_point> next_check_{};
  std::atomic<Clock::time_point> recent_until_{};
  std::atomic<int64_t> last_count_ = count();
};

}  // namespace zipgraph::net
