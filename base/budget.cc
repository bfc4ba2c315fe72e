#include "base/budget.h"

#include "base/error.h"

namespace zipgraph {

void Budget::check() const {
  if (cancelled_.load(std::memory_order_relaxed)) {
    fail(ErrorCode::unavailable, "the work was cancelled");
  }
  if (deadline_ != Clock::time_point::max() && Clock::now() > deadline_) {
    fail(ErrorCode::timeout, "the query passed its deadline; narrow it or raise timeout_ms");
  }
}

void Reservation::resize(uint64_t bytes) {
  const uint64_t change = bytes - bytes_;  // Wraps when shrinking, and so subtracts.
  const uint64_t total = budget_->reserved_bytes_ += change;
  if (bytes > bytes_ && total > budget_->memory_bytes_) {
    budget_->reserved_bytes_ -= change;
    fail(ErrorCode::resource_limit, "the query needs more than its {} bytes of memory",
         budget_->memory_bytes_);
  }
  bytes_ = bytes;
}

}  // namespace zipgraph
