#include "engine/transactions/commit_history.h"

#include <algorithm>

namespace zipgraph {
namespace {

uint64_t bytes_of(const CommitHistory::Batch& batch) {
  constexpr uint64_t kOverheadBytes = 96;
  return kOverheadBytes + batch->capacity();
}

}  // namespace

void CommitHistory::add(std::string effects) {
  Batch batch = std::make_shared<const std::string>(std::move(effects));
  const MutexLock lock(mutex_);
  bytes_ += bytes_of(batches_.emplace_back(std::move(batch)));
}

void CommitHistory::drop_after(uint64_t sequence) {
  const MutexLock lock(mutex_);
  for (; forgotten_sequence_ + batches_.size() > sequence; batches_.pop_back()) {
    bytes_ -= bytes_of(batches_.back());
  }
}

void CommitHistory::trim(uint64_t unneeded, uint64_t published) {
  const MutexLock lock(mutex_);
  for (; forgotten_sequence_ < (bytes_ > most_bytes_ ? published : unneeded);
       ++forgotten_sequence_) {
    bytes_ -= bytes_of(batches_.front());
    batches_.pop_front();
  }
}

std::optional<std::vector<CommitHistory::Batch>> CommitHistory::between(uint64_t after,
                                                                        uint64_t until) const {
  const MutexLock lock(mutex_);
  if (after < forgotten_sequence_) return std::nullopt;
  const auto end_of = [&](uint64_t sequence) ZG_REQUIRES(mutex_) {
    return batches_.begin() + static_cast<ptrdiff_t>(std::min<uint64_t>(
                                  sequence - forgotten_sequence_, batches_.size()));
  };
  return std::vector<Batch>(end_of(after), end_of(until));
}

}  // namespace zipgraph
