#include "base/budget.h"

#include "base/error.h"

namespace zipgraph {
namespace {

// Counting whole MiB keeps small queries off the shared counter.
constexpr unsigned kSharedUnitBits = 20;
std::atomic<uint64_t> shared_units = 0;
std::atomic<uint64_t> shared_limit = Budget::kUnlimited;

}  // namespace

void Budget::check() const {
  if (cancelled_.load(std::memory_order_relaxed)) {
    fail(ErrorCode::unavailable, "the work was cancelled");
  }
  if (deadline_ != Clock::time_point::max() && Clock::now() > deadline_) {
    fail(ErrorCode::timeout, "the query passed its deadline; narrow it or raise its timeout");
  }
}

void Budget::limit_all(uint64_t memory_bytes) { shared_limit = memory_bytes >> kSharedUnitBits; }

uint64_t Budget::change_reserved(uint64_t change) noexcept {
  const uint64_t total = reserved_bytes_ += change;
  const uint64_t units = (total >> kSharedUnitBits) - ((total - change) >> kSharedUnitBits);
  if (units != 0 && memory_bytes_ != kUnlimited) shared_units += units;
  return total;
}

void Reservation::resize(uint64_t bytes) {
  const uint64_t total = budget_->change_reserved(bytes - bytes_);
  const bool is_shared =
      budget_->memory_bytes_ != Budget::kUnlimited && total >> kSharedUnitBits != 0;
  if (bytes > bytes_ &&
      (total > budget_->memory_bytes_ || (is_shared && shared_units > shared_limit))) {
    budget_->change_reserved(bytes_ - bytes);
    if (total <= budget_->memory_bytes_) {
      fail(ErrorCode::unavailable, "other queries hold the memory that this one needs");
    }
    fail(ErrorCode::resource_limit, "the query needs more than its {} bytes of memory",
         budget_->memory_bytes_);
  }
  bytes_ = bytes;
}

}  // namespace zipgraph
