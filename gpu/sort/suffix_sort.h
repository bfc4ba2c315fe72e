#pragma once

#include <span>
#include <vector>

#include "gpu/device.h"
#include "gpu/sort/sort.h"

// Suffix sorting by prefix doubling. Each round sorts only the suffixes that still tie with
// another, and since a suffix ends at its value's terminator, few still tie after the first round.
namespace zipgraph::gpu {

// In the first round a key holds five symbols of 17 bits; in later rounds it holds (rank, rank of
// the rest). Its last 32 bits are the suffix's position. A key is `closed` when its symbols hold a
// terminator, so that position breaks the tie.
using SuffixKey = Key<2>;
inline constexpr uint64_t kFirstRoundSymbols = 5;
inline constexpr uint64_t kSuffixClosed = uint64_t{1} << 32;
inline constexpr uint64_t kSuffixGrain = 16384;

ZG_PORTABLE inline uint32_t position_of(const SuffixKey& key) {
  return static_cast<uint32_t>(key.words[1]);
}

// Whether the sorted key at i ties with the one before it.
ZG_PORTABLE inline bool ties_with_previous(Span<const SuffixKey> keys, uint64_t i) {
  return i != 0 && i < keys.size && keys[i].words[0] == keys[i - 1].words[0] &&
         keys[i].words[1] >> 32 == keys[i - 1].words[1] >> 32 &&
         (keys[i].words[1] & kSuffixClosed) == 0;
}

// Makes each suffix's key for the first round.
struct FirstSuffixKeysKernel {
  static constexpr uint64_t kGrain = kSuffixGrain;

  Span<const uint32_t> symbols;
  Span<SuffixKey> keys;
  Span<uint32_t> rows;  // Where in the final order each place among the keys falls.

  ZG_PORTABLE void operator()(uint64_t i) const {
    uint64_t s[kFirstRoundSymbols] = {};
    bool open = true;
    for (uint64_t k = 0; k < kFirstRoundSymbols && open; ++k) {
      s[k] = symbols[i + k];
      open = s[k] != 0;
    }
    keys[i] = {{s[0] << 47 | s[1] << 30 | s[2] << 13 | s[3] >> 4,
                s[3] << 60 | s[4] << 43 | (open ? 0 : kSuffixClosed) | i}};
    rows[i] = static_cast<uint32_t>(i);
  }
};

// Prepares two scans in one word: runs of equal keys (high half), and keys that tie (low half).
struct MarkSuffixRunsKernel {
  static constexpr uint64_t kGrain = kSuffixGrain;

  Span<const SuffixKey> keys;
  Span<uint64_t> marks;

  ZG_PORTABLE void operator()(uint64_t i) const {
    const bool continues = ties_with_previous(keys, i);
    const bool is_continued = ties_with_previous(keys, i + 1);
    marks[i] = uint64_t{continues || is_continued} | uint64_t{!continues && is_continued} << 32;
  }
};

// Ranks the suffixes that are settled, lists the others, and notes the first row of each run.
struct SplitSuffixRunsKernel {
  static constexpr uint64_t kGrain = kSuffixGrain;

  Span<const SuffixKey> keys;
  Span<const uint64_t> marks;  // The prefix sums of MarkSuffixRunsKernel's marks.
  Span<const uint32_t> rows;
  Span<uint32_t> ranks;
  Span<uint32_t> run_rows;
  Span<SuffixKey> tied;  // (run, position)
  Span<uint32_t> tied_rows;

  ZG_PORTABLE void operator()(uint64_t i) const {
    const bool continues = ties_with_previous(keys, i);
    if (!continues && !ties_with_previous(keys, i + 1)) {
      ranks[position_of(keys[i])] = rows[i];
      return;
    }
    const uint64_t run = (marks[i] >> 32) - (continues ? 1 : 0);
    if (!continues) run_rows[run] = rows[i];
    const auto place = static_cast<uint32_t>(marks[i]);
    tied[place] = {{run, position_of(keys[i])}};
    tied_rows[place] = rows[i];
  }
};

// Gives each suffix that still ties the first row of its run as its rank.
struct RankTiedSuffixesKernel {
  static constexpr uint64_t kGrain = kSuffixGrain;

  Span<const SuffixKey> tied;
  Span<const uint32_t> run_rows;
  Span<uint32_t> ranks;

  ZG_PORTABLE void operator()(uint64_t i) const {
    ranks[position_of(tied[i])] = run_rows[tied[i].words[0]];
  }
};

// Makes the next round's keys, which order twice as many symbols. Suffixes that tie on `depth`
// symbols hold no terminator there, so the rest is in their value.
struct DoubleSuffixKeysKernel {
  static constexpr uint64_t kGrain = kSuffixGrain;

  Span<const uint32_t> ranks;
  uint64_t depth;
  Span<SuffixKey> tied;

  ZG_PORTABLE void operator()(uint64_t i) const {
    tied[i].words[0] = tied[i].words[0] << 32 | ranks[position_of(tied[i]) + depth];
  }
};

// Serves as a layout::SuffixSorter. There must be fewer than 2^32 symbols, each at most 65,536, and
// the last must be 0.
std::vector<uint32_t> rank_suffixes(const Context& context, std::span<const uint32_t> symbols);

}  // namespace zipgraph::gpu
