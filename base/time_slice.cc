#include "base/time_slice.h"

#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdint>
#include <utility>

namespace zipgraph {
namespace {

// The kernel's sched_attr, which the C library does not declare.
struct Attributes {
  uint32_t size;
  uint32_t policy;
  uint64_t flags;
  int32_t nice;
  uint32_t priority;
  uint64_t runtime;
  uint64_t deadline;
  uint64_t period;
};

// Returns the previous time slice. The policy and the nice value do not change.
std::chrono::nanoseconds exchange_slice(std::chrono::nanoseconds length) {
  Attributes attributes = {};
  if (::syscall(SYS_sched_getattr, 0, &attributes, sizeof attributes, 0) != 0 ||
      attributes.policy != SCHED_OTHER) {
    return {};
  }
  const std::chrono::nanoseconds before(std::exchange(attributes.runtime, length.count()));
  ::syscall(SYS_sched_setattr, 0, &attributes, 0);
  return before;
}

}  // namespace

TimeSlice::TimeSlice(std::chrono::nanoseconds length) : before_(exchange_slice(length)) {}

TimeSlice::~TimeSlice() { exchange_slice(before_); }

}  // namespace zipgraph
