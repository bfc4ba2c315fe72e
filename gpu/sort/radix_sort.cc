#include "gpu/sort/radix_sort.h"

#include <algorithm>
#include <bit>

namespace zipgraph::gpu {
namespace {

// One round of the sort, which splits the large buckets of one side into buckets on the other.
class CountingSort {
 public:
  CountingSort(RadixPasses& passes, int side, std::span<const Range> buckets)
      : passes_(passes), side_(side) {
    for (const Range bucket : buckets) {
      blocks_of_bucket_.push_back({blocks_.size(), 0});
      for (uint64_t at = bucket.begin; at < bucket.end; at += passes.block_keys()) {
        blocks_.push_back({{at, std::min(at + passes.block_keys(), bucket.end)}, bucket.begin});
      }
      blocks_of_bucket_.back().end = blocks_.size();
    }
  }

  // Returns the buckets that are still large. The others are sorted.
  std::vector<Range> run() {
    choose_digits();
    std::vector<uint64_t> offsets = passes_.histograms(side_, blocks_);
    for (const Range blocks : blocks_of_bucket_) lay_out(blocks, offsets);
    passes_.scatter(side_, blocks_, offsets);
    passes_.sort_locally(1 - side_, small_);
    return std::move(large_);
  }

 private:
  void choose_digits() {
    const std::vector<Key<kMaxKeyWords>> differences = passes_.differences(side_, blocks_);
    for (const Range blocks : blocks_of_bucket_) {
      uint64_t all[kMaxKeyWords] = {};
      for (uint64_t block = blocks.begin; block < blocks.end; ++block) {
        for (unsigned i = 0; i < kMaxKeyWords; ++i) all[i] |= differences[block].words[i];
      }
      const Digit digit = leading_digit(all, kMaxKeyWords, kRadixBits);
      for (uint64_t block = blocks.begin; block < blocks.end; ++block) blocks_[block].digit = digit;
    }
  }

  // Turns one bucket's counts into offsets.
  void lay_out(Range blocks, std::vector<uint64_t>& counts) {
    const KeyBlock& first = blocks_[blocks.begin];
    uint64_t next = first.bucket_begin;
    for (unsigned digit = 0; digit < kRadix; ++digit) {
      const uint64_t begin = next;
      for (uint64_t block = blocks.begin; block < blocks.end; ++block) {
        next += std::exchange(counts[block * kRadix + digit], next);
      }
      if (next - begin > passes_.local_keys() && first.digit.mask != 0) {
        large_.push_back({begin, next});
      } else {
        add_small({begin, next});
      }
    }
  }

  // Queues a bucket for local sorts. A bucket that is too large for one holds only equal keys, so
  // it can be cut anywhere. Tiny neighbouring buckets share a local sort.
  void add_small(Range bucket) {
    const uint64_t most = passes_.local_keys();
    for (uint64_t at = bucket.begin; at < bucket.end; at += most) {
      const uint64_t end = std::min(at + most, bucket.end);
      if (!small_.empty() && small_.back().end == at && end - small_.back().begin <= most / 16) {
        small_.back().end = end;
      } else {
        small_.push_back({at, end});
      }
    }
  }

  RadixPasses& passes_;
  int side_;
  std::vector<KeyBlock> blocks_;
  std::vector<Range> blocks_of_bucket_;
  std::vector<Range> large_;
  std::vector<Range> small_;
};

}  // namespace

Digit leading_digit(const uint64_t* differences, unsigned key_words, unsigned bits) {
  for (unsigned word = 0; word < key_words; ++word) {
    const auto width = static_cast<unsigned>(std::bit_width(differences[word]));
    if (width == 0) continue;
    bits = std::min(bits, width);
    return {word, width - bits, (1U << bits) - 1};
  }
  return {};
}

void radix_sort(RadixPasses& passes, uint64_t count) {
  if (count < 2) return;
  std::vector<Range> buckets = {{0, count}};
  if (count <= passes.local_keys()) return passes.sort_locally(0, buckets);
  for (int side = 0; !buckets.empty(); side = 1 - side) {
    buckets = CountingSort(passes, side, buckets).run();
  }
}

}  // namespace zipgraph::gpu
