#pragma once

#include <atomic>
#include <vector>

#include "layout/text/text_index.h"

namespace zipgraph::layout {

// One level of a TextIndex's samples, before it is built. Queries fill it in from the hits that
// they locate, so the builder has to walk only from the remaining rows. Thread-safe.
class SampleDraft {
 public:
  SampleDraft(const TextIndex& index, unsigned level)
      : level_(level), values_(index.sample_count(level)) {}

  unsigned level() const { return level_; }

  // Records that `row` lies in `value`, if this level samples that row.
  void learn(uint64_t row, uint64_t value) {
    const TextIndex::Sample sample = TextIndex::sample_of(row);
    if (sample.level == level_) values_[sample.slot].store(value + 1, std::memory_order_relaxed);
  }
  // Returns the value recorded for a slot, or kNone if no query has located it.
  uint64_t value_in(uint64_t slot) const {
    return uint64_t{values_[slot].load(std::memory_order_relaxed)} - 1;
  }

 private:
  unsigned level_;
  std::vector<std::atomic<uint32_t>> values_;
};

}  // namespace zipgraph::layout
