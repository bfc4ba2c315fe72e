#include "engine/seeking/value_index.h"

#include <algorithm>
#include <numeric>

#include "base/error.h"

namespace zipgraph {

ValueIndex::ValueIndex(const SegmentKey& key, Budget& budget, uint64_t most_bytes)
    : row_mask_(std::bit_ceil(key.rows() + 1) - 1) {
  constexpr uint64_t kValuesPerBucket = 8;
  entries_.reserve(std::min(key.size().values, most_bytes / kBytesPerValue));
  key.for_each_hash(budget, [&](uint64_t hash, uint64_t row) {
    if (entries_.size() >= most_bytes / kBytesPerValue) {
      fail(ErrorCode::resource_limit, "the index of values does not fit in {} bytes", most_bytes);
    }
    entries_.push_back((hash & ~row_mask_) | row);
  });
  gpu::cpu_device().sort(entries_.data(), entries_.size(), /*key_words=*/1);
  entries_.erase(std::unique(entries_.begin(), entries_.end()), entries_.end());
  entries_.shrink_to_fit();

  // The buckets' bits must not reach those of the rows.
  const uint64_t buckets = std::clamp(std::bit_floor(entries_.size() / kValuesPerBucket),
                                      uint64_t{2}, uint64_t{1} << std::countl_zero(row_mask_ | 1));
  bucket_shift_ = std::countl_zero(buckets - 1);
  bucket_starts_.resize(buckets + 1);
  for (const uint64_t entry : entries_) ++bucket_starts_[(entry >> bucket_shift_) + 1];
  std::partial_sum(bucket_starts_.begin(), bucket_starts_.end(), bucket_starts_.begin());
}

bool ValueIndex::find(uint64_t hash, uint64_t most, std::vector<uint64_t>& rows) const {
  const uint64_t bucket = hash >> bucket_shift_;
  const std::span<const uint64_t> entries(entries_.data() + bucket_starts_[bucket],
                                          entries_.data() + bucket_starts_[bucket + 1]);
  const auto found = std::ranges::equal_range(entries, hash & ~row_mask_, {},
                                              [&](uint64_t entry) { return entry & ~row_mask_; });
  if (found.size() > most) return false;
  for (const uint64_t entry : found) rows.push_back(entry & row_mask_);
  return true;
}

}  // namespace zipgraph
