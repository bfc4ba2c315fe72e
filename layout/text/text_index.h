#pragma once

#include <span>

#include "layout/integers/int_sequence.h"
#include "layout/integers/packed_ints.h"
#include "layout/text/grammar_builder.h"

namespace zipgraph::layout {

// The index layer: Succinct's next-pointer array over tokens.
//
// Each value ends in a terminator of its own, and a row is one suffix in sorted order, so row v is
// value v's terminator. Every other row holds (its first token) * rows + (the row of the suffix
// after it). These pointers ascend. Following them from a value's first row reads the value;
// following them from any row ends at its value's number. Rows are in token order, which is not
// byte order.
struct TextIndex {
  static constexpr unsigned kSampleLevels = 4;

  uint64_t values = 0;
  uint64_t rows = 0;
  IntSequence next;          // For rows `values` and up.
  IntSequence token_starts;  // The first position in `next` of each token, then the size.
  PackedInts first_rows;     // The row at which each value starts.
  IntSequence opening_rows;  // first_rows sorted, for anchoring a pattern at the start.
  PackedInts by_ending;      // The tokens, sorted by their reversed bytes.
  // For each sampled row, the number of the value that contains it (BlowFish's Layered Sampled
  // Array). Levels 0 to l together sample one row in 32 >> l. Any level may be empty; a segment
  // stores some only where a value is long.
  PackedInts samples[kSampleLevels];

  template <typename Visit>
  void fields(Visit visit) {
    visit("values", values);
    visit("rows", rows);
    visit("next", next);
    visit("token_starts", token_starts);
    visit("first_rows", first_rows);
    visit("opening_rows", opening_rows);
    visit("by_ending", by_ending);
    for (PackedInts& level : samples) visit("samples", level);
  }

  struct Step {
    uint64_t token;
    uint64_t row;
  };
  ZG_PORTABLE Step split(uint64_t pointer) const { return {pointer / rows, pointer % rows}; }
  ZG_PORTABLE Step follow(uint64_t row) const { return split(next[row - values]); }

  struct Sample {
    unsigned level;  // kSampleLevels or more for a row that no level holds.
    uint64_t slot;
  };

  ZG_PORTABLE static constexpr uint64_t rows_per_sample(unsigned level) { return 32 >> level; }
  // Level l > 0 takes the row halfway between each two of the levels before it.
  ZG_PORTABLE static constexpr unsigned slot_shift(unsigned level) {
    return level == 0 ? 5 : 6 - level;
  }
  uint64_t sample_count(unsigned level) const { return ((rows - 1) >> slot_shift(level)) + 1; }

  // Level 0 has one row in each run of 32, at a scrambled place: a fixed place would never be met
  // by most copies of a repeated value, whose rows advance in step.
  ZG_PORTABLE static uint64_t sampled_place(uint64_t row) {
    return (row / 32 * 0x9E3779B97F4A7C15) >> 59;
  }
  ZG_PORTABLE static Sample sample_of(uint64_t row) {
    const unsigned level = 5 - lowest_one((row ^ sampled_place(row)) | 32);
    return {level, row >> slot_shift(level)};
  }
  static uint64_t sampled_row(unsigned level, uint64_t slot) {
    const uint64_t first = slot << slot_shift(level);
    return first + ((sampled_place(first) ^ rows_per_sample(level)) & low_mask(slot_shift(level)));
  }

  // Counts the consecutive levels, from 0 on, that are present.
  unsigned sample_levels() const {
    unsigned levels = 0;
    while (levels < kSampleLevels && samples[levels].size != 0) ++levels;
    return levels;
  }
  // Returns the expected number of steps from a row to a sample, or to its value's end `to_end`
  // steps away.
  static double walk_steps(double to_end, unsigned levels) {
    return levels == 0 ? to_end : 1 / (1 / to_end + 1.0 / rows_per_sample(levels - 1));
  }

  // Returns the value that `row` lies in, if the row is a terminator or is sampled. Otherwise
  // returns kNone.
  ZG_PORTABLE uint64_t value_at(uint64_t row) const {
    if (row < values) return row;
    if (samples[0].size == 0) return kNone;
    const Sample sample = sample_of(row);
    if (sample.level >= kSampleLevels || samples[sample.level].size == 0) return kNone;
    return samples[sample.level][sample.slot];
  }

  // Returns the rows whose suffixes start with one of `tokens`.
  ZG_PORTABLE Range rows_of(Range tokens) const {
    return {values + token_starts[tokens.begin], values + token_starts[tokens.end]};
  }

  // Returns the rows whose suffixes are `token` followed by a suffix in `after`.
  template <typename Search = BinarySearch>
  ZG_PORTABLE Range step_back(uint64_t token, Range after, Search search = {}) const {
    const Range run = token_starts.range_at(token);
    const uint64_t begin = search(next, run, token * rows + after.begin);
    const uint64_t limit = token * rows + after.end;
    if (begin == run.end || next[begin] >= limit) return {};
    return {values + begin, values + search(next, {begin + 1, run.end}, limit)};
  }
};

// Returns the input for suffix sorting: token + 1 for each token, and 0 after each value.
std::vector<uint32_t> symbols_of(const ParsedText& parsed);

// `rows[p]` is the rank of the suffix at symbol p, where terminators are ordered by position. If
// some value is long, `sample_levels` levels of samples are built.
TextIndex build_text_index(const ParsedText& parsed, std::span<const uint32_t> rows,
                           unsigned sample_levels, Arena& arena);

}  // namespace zipgraph::layout
