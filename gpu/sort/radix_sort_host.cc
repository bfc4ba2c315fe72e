#include <algorithm>
#include <array>
#include <bit>

#include "base/scratch.h"
#include "gpu/sort/radix_sort.h"

namespace zipgraph::gpu {
namespace {

constexpr uint64_t kInsertionKeys = 24;
constexpr unsigned kMaxLocalBits = 12;
// With the spare array, about a second-level cache.
constexpr uint64_t kLocalBytes = uint64_t{1} << 20;

template <typename K>
K differences_from(const K& first, const K* keys, uint64_t count) {
  K differences = {};
  // Only the first word that differs matters, and it is nearly always the first.
  for (size_t word = 0; word < std::size(first.words); ++word) {
    uint64_t found = 0;
    for (uint64_t i = 0; i < count; ++i) found |= keys[i].words[word] ^ first.words[word];
    differences.words[word] = found;
    if (found != 0) break;
  }
  return differences;
}

// `to` may be `from`.
template <typename K>
void insertion_sort(const K* from, K* to, uint64_t count) {
  for (uint64_t i = 0; i < count; ++i) {
    const K key = from[i];
    uint64_t at = i;
    for (; at > 0 && key < to[at - 1]; --at) to[at] = to[at - 1];
    to[at] = key;
  }
}

// Sorts one small bucket by splitting it further, with digits wide enough to leave about one key in
// each bucket.
template <typename K>
class LocalSort {
 public:
  // `result` is `keys` or `spare`.
  void sort(K* keys, K* spare, K* result, uint32_t count) {
    if (count <= kInsertionKeys) return insertion_sort(keys, result, count);
    const auto wanted = static_cast<unsigned>(std::bit_width(count));
    const Digit digit =
        leading_digit(differences_from(keys[0], keys, count).words, sizeof(K) / sizeof(uint64_t),
                      wanted <= kMaxLocalBits ? wanted : wanted / 2);
    if (digit.mask == 0) return insertion_sort(keys, result, count);
    const size_t table = ends_.size();
    ends_.resize(table + digit.mask + 1);
    const uint32_t largest = split(keys, spare, count, digit, &ends_[table]);
    // One insertion sort serves a whole run of tiny buckets.
    uint32_t sorted = 0;
    for (uint32_t bucket = 0, begin = 0; largest > kInsertionKeys && bucket <= digit.mask;
         ++bucket) {
      const uint32_t end = ends_[table + bucket];
      if (end - begin > kInsertionKeys) {
        insertion_sort(spare + sorted, result + sorted, begin - sorted);
        sort(spare + begin, keys + begin, result + begin, end - begin);
        sorted = end;
      }
      begin = end;
    }
    insertion_sort(spare + sorted, result + sorted, count - sorted);
    ends_.resize(table);
  }

 private:
  // Returns the size of the largest bucket.
  static uint32_t split(const K* from, K* to, uint32_t count, Digit digit, uint32_t* ends) {
    for (uint32_t i = 0; i < count; ++i) ++ends[digit.of(from[i].words)];
    uint32_t largest = 0;
    for (uint32_t bucket = 0, total = 0; bucket <= digit.mask; ++bucket) {
      largest = std::max(largest, ends[bucket]);
      total += std::exchange(ends[bucket], total);
    }
    for (uint32_t i = 0; i < count; ++i) to[ends[digit.of(from[i].words)]++] = from[i];
    return largest;
  }

  std::vector<uint32_t> ends_;  // A table for each level of recursion.
};

template <typename K>
class HostPasses final : public RadixPasses {
 public:
  HostPasses(K* keys, K* spare) : sides_{keys, spare} {}

  uint64_t block_keys() const override { return uint64_t{1} << 17; }
  uint64_t local_keys() const override { return kLocalBytes / sizeof(K); }

  std::vector<Key<kMaxKeyWords>> differences(int side, std::span<const KeyBlock> blocks) override {
    std::vector<Key<kMaxKeyWords>> all(blocks.size());
    run_tasks(blocks.size(), [&](uint64_t i) {
      const K* keys = sides_[side];
      const K found = differences_from(keys[blocks[i].bucket_begin], keys + blocks[i].keys.begin,
                                       blocks[i].keys.size());
      std::copy(std::begin(found.words), std::end(found.words), all[i].words);
    });
    return all;
  }

  std::vector<uint64_t> histograms(int side, std::span<const KeyBlock> blocks) override {
    std::vector<uint64_t> all(blocks.size() * kRadix);
    run_tasks(blocks.size(), [&](uint64_t i) {
      const Digit digit = blocks[i].digit;
      std::array<uint32_t, kRadix> counts = {};
      for (const K& key : keys_of(side, blocks[i])) ++counts[digit.of(key.words)];
      std::copy(counts.begin(), counts.end(), &all[i * kRadix]);
    });
    return all;
  }

  void scatter(int side, std::span<const KeyBlock> blocks,
               std::span<const uint64_t> offsets) override {
    run_tasks(blocks.size(), [&](uint64_t i) {
      const Digit digit = blocks[i].digit;
      std::array<K*, kRadix> next;
      for (unsigned d = 0; d < kRadix; ++d) next[d] = sides_[1 - side] + offsets[i * kRadix + d];
      for (const K& key : keys_of(side, blocks[i])) {
        K* slot = next[digit.of(key.words)]++;
        *slot = key;
        // No hardware prefetcher follows this many streams.
        prefetch(reinterpret_cast<const char*>(slot) + 64);
      }
    });
  }

  void sort_locally(int side, std::span<const Range> ranges) override {
    run_tasks(ranges.size(), [&](uint64_t i) {
      const uint64_t at = ranges[i].begin;
      LocalSort<K>().sort(sides_[side] + at, sides_[1 - side] + at, sides_[0] + at,
                          ranges[i].size());
    });
  }

 private:
  std::span<const K> keys_of(int side, const KeyBlock& block) const {
    return {sides_[side] + block.keys.begin, block.keys.size()};
  }

  K* sides_[2];
};

}  // namespace

void radix_sort_on_host(uint64_t* words, uint64_t count, unsigned key_words) {
  with_key_type(key_words, [&]<typename K>(K) {
    K* keys = reinterpret_cast<K*>(words);
    if (count * sizeof(K) <= kLocalBytes) {
      const auto spare = std::make_unique_for_overwrite<K[]>(count);
      return LocalSort<K>().sort(keys, spare.get(), keys, count);
    }
    ScratchSpace huge_pages("", Budget::kUnlimited);
    const ScratchVector<K> spare(huge_pages, count + 64 / sizeof(K) + 1);
    HostPasses<K> passes(keys, spare.data());
    radix_sort(passes, count);
  });
}

}  // namespace zipgraph::gpu
