#pragma once

#include <span>

#include "layout/arena.h"
#include "layout/integers/bits.h"

namespace zipgraph::layout {

inline constexpr uint64_t kBlockInts = 64;

// How a block's words hold its integers. Each block takes whichever is smallest.
enum class BlockCodec : uint8_t {
  // (value - base) in `width` bits each.
  packed,
  // For ascending values. Two words in which bit ((value - base) >> width) + i is set for the i-th,
  // then the low `width` bits of each.
  elias_fano,
  // No words: the i-th value is base + i * width.
  stepped,
  // For a cluster with outliers. A word that marks the outliers; then the zigzag distance of each
  // other value from base in `width` bits; then each outlier whole, as in IntDomain.
  clustered,
};

// The range of a whole sequence's values: each is `least` plus an offset of `width` bits.
struct IntDomain {
  uint64_t least = 0;
  uint32_t width = 0;
};

// Up to kBlockInts integers, each readable in constant time.
struct IntBlock {
  BlockCodec codec = BlockCodec::packed;
  unsigned width = 0;
  unsigned size = 0;
  uint64_t base = 0;
  const uint64_t* words = nullptr;
  IntDomain domain;

  ZG_PORTABLE uint64_t operator[](unsigned i) const {
    if (codec == BlockCodec::elias_fano) {
      const unsigned in_first = count_ones(words[0]);
      const unsigned second = i >= in_first ? 1 : 0;
      return elias_fano_at(i, select_in_word(words[second], i - second * in_first) + second * 64);
    }
    if (codec == BlockCodec::packed) return base + read_bits(words, i * width, width);
    if (codec == BlockCodec::stepped) return base + i * width;
    return clustered_at(i);
  }

  // Calls visit(value) for positions [begin, end).
  template <typename Visit>
  ZG_PORTABLE void for_each(unsigned begin, unsigned end, Visit&& visit) const {
    if (codec == BlockCodec::packed) {
      for (unsigned i = begin; i < end; ++i) visit(base + read_bits(words, i * width, width));
    } else if (codec == BlockCodec::elias_fano && begin == 0) {
      for (unsigned i = 0, word = 0; i < end; ++word) {
        for (uint64_t ones = words[word]; ones != 0 && i < end; ones &= ones - 1, ++i) {
          visit(elias_fano_at(i, lowest_one(ones) + word * 64));
        }
      }
    } else {
      for (unsigned i = begin; i < end; ++i) visit((*this)[i]);
    }
  }

  // Prefetches the words that are needed to read position i of an ascending block.
  ZG_PORTABLE void prefetch_at(unsigned i) const {
    prefetch(words);
    prefetch(words + 2 + i * width / 64);
  }

 private:
  ZG_PORTABLE uint64_t elias_fano_at(unsigned i, uint64_t one) const {
    return base + ((one - i) << width | read_bits(words + 2, i * width, width));
  }

  ZG_PORTABLE uint64_t clustered_at(unsigned i) const {
    const unsigned outliers_before = count_ones(words[0] & low_mask(i));
    if ((words[0] >> i & 1) != 0) {
      const uint64_t cluster_bits = (size - count_ones(words[0])) * width;
      return domain.least +
             read_bits(words + 1, cluster_bits + outliers_before * domain.width, domain.width);
    }
    const uint64_t zigzag = read_bits(words + 1, (i - outliers_before) * width, width);
    return base + ((zigzag >> 1) ^ (0 - (zigzag & 1)));
  }
};

// Appends whole words to `out`, and returns the block without its `words`. An ascending block's
// base is always its first value. A `plain` block is packed or stepped, which are quickest to read.
IntBlock write_int_block(std::span<const uint64_t> values, IntDomain domain, bool plain,
                         BitWriter& out);

}  // namespace zipgraph::layout
