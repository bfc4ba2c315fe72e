#pragma once

#include <chrono>

namespace zipgraph {

// Linux, from 6.12 on, lets a thread that wakes take the processor at once from one with a longer
// time slice, and otherwise makes it wait for that slice to end. Unlike a priority, a slice changes
// no thread's share, so nothing starves. Where the kernel cannot set a slice, TimeSlice does
// nothing.
inline constexpr std::chrono::microseconds kBulkSlice{20'000};
inline constexpr std::chrono::microseconds kUrgentSlice{100};

// Sets the calling thread's time slice for the life of this object, which the same thread must
// destroy.
class TimeSlice {
 public:
  explicit TimeSlice(std::chrono::nanoseconds length);
  TimeSlice(const TimeSlice&) = delete;
  ~TimeSlice();

 private:
  std::chrono::nanoseconds before_;
};

}  // namespace zipgraph
