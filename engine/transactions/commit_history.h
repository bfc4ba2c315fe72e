#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/mutex.h"

namespace zipgraph {

// The effects of the latest batches, against which open transactions are checked. Thread-safe.
class CommitHistory {
 public:
  using Batch = std::shared_ptr<const std::string>;

  // `sequence` is that of the latest snapshot.
  CommitHistory(uint64_t sequence, uint64_t most_bytes)
      : forgotten_sequence_(sequence), most_bytes_(most_bytes) {}

  // Adds the next batch, as soon as it has run.
  void add(std::string effects);
  // Takes back the batches after this one, which could not be logged.
  void drop_after(uint64_t sequence);
  // Forgets the batches up to `unneeded`, and beyond the memory limit those up to `published`.
  void trim(uint64_t unneeded, uint64_t published);

  // Returns the batches after `after` and up to `until`, or nothing if some are forgotten.
  std::optional<std::vector<Batch>> between(uint64_t after, uint64_t until) const;

 private:
  mutable Mutex mutex_;
  std::deque<Batch> batches_ ZG_GUARDED_BY(mutex_);
  uint64_t forgotten_sequence_ ZG_GUARDED_BY(mutex_);  // The first of batches_ follows this.
  uint64_t bytes_ ZG_GUARDED_BY(mutex_) = 0;
  const uint64_t most_bytes_;
};

}  // namespace zipgraph
