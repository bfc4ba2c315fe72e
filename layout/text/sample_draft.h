#pragma once

#include <atomic>
#include <vector>

#include "layout/text/text_index.h"

namespace zipgraph::layout {

// A sample layer that is about to be built. Queries fill it in from the hits that they locate, and
// the builder walks only from the rest. Thread-safe.
class SampleDraft {
 public:
  SampleDraft(const TextIndex& index, unsigned level)
      : level_(level), values_(index.sample_count(level)) {}

  unsigned level() const { return level_; }

  void learn(uint64_t row, uint64_t value) {
    const TextIndex::Sample sample = TextIndex::sample_of(row);
    if (sample.level == level_) values_[sample.slot].store(value + 1, std::memory_order_relaxed);
  }
  // kNone if no query has met it.
  uint64_t value_in(uint64_t slot) const {
    return uint64_t{values_[slot].load(std::memory_order_relaxed)} - 1;
  }

 private:
  unsigned level_;
  std::vector<std::atomic<uint32_t>> values_;
};

}  // namespace zipgraph::layout
