#pragma once

#include <vector>

#include "layout/arena.h"
#include "layout/integers/bits.h"

namespace zipgraph::layout {

// A bitmap with rank in constant time and select in logarithmic time. It holds fewer than 2^32
// ones.
struct BitVector {
  static constexpr uint64_t kBlockWords = 4;

  Span<const uint64_t> words;
  Span<const uint32_t> ranks;  // The number of ones before each block.

  template <typename Visit>
  void fields(Visit visit) {
    visit("words", words);
    visit("ranks", ranks);
  }

  ZG_PORTABLE bool test(uint64_t bit) const { return (words[bit / 64] >> bit % 64 & 1) != 0; }

  // Counts the ones before `bit`, which must be within the words.
  ZG_PORTABLE uint64_t rank(uint64_t bit) const {
    const uint64_t word = bit / 64;
    uint64_t ones = ranks[word / kBlockWords] + count_ones(words[word] & low_mask(bit % 64));
    for (uint64_t i = word - word % kBlockWords; i < word; ++i) ones += count_ones(words[i]);
    return ones;
  }

  // Returns the position of the one that has `ones` ones before it.
  ZG_PORTABLE uint64_t select(uint64_t ones) const {
    const uint64_t block =
        partition_point({1, ranks.size}, [&](uint64_t i) { return ranks[i] <= ones; }) - 1;
    ones -= ranks[block];
    uint64_t word = block * kBlockWords;
    for (; count_ones(words[word]) <= ones; ++word) ones -= count_ones(words[word]);
    return word * 64 + select_in_word(words[word], ones);
  }
};

inline BitVector build_bit_vector(std::vector<uint64_t> words, Arena& arena) {
  std::vector<uint32_t> ranks;
  uint32_t ones = 0;
  for (size_t i = 0; i < words.size(); ++i) {
    if (i % BitVector::kBlockWords == 0) ranks.push_back(ones);
    ones += count_ones(words[i]);
  }
  return {arena.keep(std::move(words)), arena.keep(std::move(ranks))};
}

}  // namespace zipgraph::layout
