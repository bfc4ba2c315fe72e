#pragma once

#include <vector>

#include "engine/seeking/segment_key.h"

namespace zipgraph {

// The `values` layer of a SegmentKey, which maps a hash to the rows that may have it.
class ValueIndex {
 public:
  static constexpr uint64_t kBytesPerValue = 9;

  // Throws resource_limit if the index would take more than `most_bytes`.
  ValueIndex(const SegmentKey& key, Budget& budget, uint64_t most_bytes);

  uint64_t bytes() const { return (entries_.size() + bucket_starts_.size()) * sizeof(uint64_t); }
  // Appends the rows in ascending order. If there are more than `most`, returns false instead.
  bool find(uint64_t hash, uint64_t most, std::vector<uint64_t>& rows) const;

 private:
  uint64_t row_mask_;
  unsigned bucket_shift_ = 0;
  // Each entry is a row under the high bits of its hash. They are sorted, and their highest bits
  // are their bucket.
  std::vector<uint64_t> entries_;
  std::vector<uint64_t> bucket_starts_;
};

}  // namespace zipgraph
