#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <limits>
#include <utility>

namespace zipgraph {

// The time and memory that one query or task may use. Any thread may check or cancel it.
class Budget {
 public:
  using Clock = std::chrono::steady_clock;
  static constexpr uint64_t kUnlimited = std::numeric_limits<uint64_t>::max();

  explicit Budget(Clock::time_point deadline = Clock::time_point::max(),
                  uint64_t memory_bytes = kUnlimited)
      : deadline_(deadline), memory_bytes_(memory_bytes) {}

  // Throws `timeout` past the deadline, and `unavailable` after cancel(). Each call reads the
  // clock.
  void check() const;
  void cancel() { cancelled_.store(true, std::memory_order_relaxed); }
  // Moves the deadline. Paused work, such as a result that is read page by page, gets a new one
  // each time it resumes.
  void set_deadline(Clock::time_point deadline) { deadline_ = deadline; }

  // Limits the memory that all limited budgets of the process hold together. Each is counted in
  // whole MiB.
  static void limit_all(uint64_t memory_bytes);

  Clock::time_point deadline() const { return deadline_; }
  uint64_t memory_bytes() const { return memory_bytes_; }
  uint64_t reserved_bytes() const { return reserved_bytes_; }

 private:
  friend class Reservation;

  // Adds `change`, which wraps around to subtract, and returns the new total.
  uint64_t change_reserved(uint64_t change) noexcept;

  Clock::time_point deadline_;
  uint64_t memory_bytes_;
  std::atomic<uint64_t> reserved_bytes_ = 0;
  std::atomic<bool> cancelled_ = false;
};

// A share of a budget's memory, returned on destruction. Take it before allocating.
class Reservation {
 public:
  explicit Reservation(Budget& budget, uint64_t bytes = 0) : budget_(&budget) { resize(bytes); }
  Reservation(Reservation&& other) noexcept
      : budget_(other.budget_), bytes_(std::exchange(other.bytes_, 0)) {}
  Reservation& operator=(Reservation&& other) noexcept {
    std::swap(budget_, other.budget_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Reservation() {
    if (bytes_ != 0) budget_->change_reserved(0 - bytes_);
  }

  // Throws resource_limit when the budget cannot cover it.
  void resize(uint64_t bytes);
  void grow(uint64_t bytes) { resize(bytes_ + bytes); }
  uint64_t bytes() const { return bytes_; }

 private:
  Budget* budget_;
  uint64_t bytes_ = 0;
};

}  // namespace zipgraph
