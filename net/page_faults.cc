#include "net/page_faults.h"

#include <sys/resource.h>

namespace zipgraph::net {

int64_t PageFaults::count() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_majflt;
}

bool PageFaults::are_recent() {
  constexpr auto kCheckPeriod = std::chrono::milliseconds(1);
  constexpr auto kRecent = std::chrono::seconds(2);
  constexpr auto kRelaxed = std::memory_order_relaxed;
  const Clock::time_point now = Clock::now();
  if (now >= next_check_.load(kRelaxed)) {
    next_check_.store(now + kCheckPeriod, kRelaxed);
    const int64_t faults = count();
    if (last_count_.exchange(faults, kRelaxed) != faults)
      recent_until_.store(now + kRecent, kRelaxed);
  }
  return now < recent_until_.load(kRelaxed);
}

}  // namespace zipgraph::net
