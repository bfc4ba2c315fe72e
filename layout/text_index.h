#pragma once

#include <span>

#include "layout/grammar_builder.h"
#include "layout/int_sequence.h"
#include "layout/packed_ints.h"

namespace zipgraph::layout {

// The index layer: Succinct's next-pointer array over tokens.
//
// Each value ends in a terminator of its own, and a row is one suffix in sorted order, so row v is
// value v's terminator. Every other row holds (its first token) * rows + (the row of the suffix
// after it). These ascend. Following them from a value's first row reads the value; following them
// from any row ends at its value's number. Rows are in token order, which is not byte order.
struct TextIndex {
  static constexpr uint64_t kRowsPerSample = 32;

  uint64_t values = 0;
  uint64_t rows = 0;
  IntSequence next;          // For rows `values` and up.
  IntSequence token_starts;  // The first position in `next` of each token, then the size.
  PackedInts first_rows;     // Of each value.
  IntSequence opening_rows;  // The same rows in order, for anchoring a pattern at the start.
  PackedInts by_ending;      // The tokens, sorted by their reversed bytes.
  PackedInts samples;        // The value of each sampled row. Only where some value is long.

  template <typename Visit>
  void fields(Visit visit) {
    visit("values", values);
    visit("rows", rows);
    visit("next", next);
    visit("token_starts", token_starts);
    visit("first_rows", first_rows);
    visit("opening_rows", opening_rows);
    visit("by_ending", by_ending);
    visit("samples", samples);
  }

  struct Step {
    uint64_t token;
    uint64_t row;
  };
  ZG_PORTABLE Step split(uint64_t pointer) const { return {pointer / rows, pointer % rows}; }
  ZG_PORTABLE Step follow(uint64_t row) const { return split(next[row - values]); }

  // One row in each run of kRowsPerSample, at a scrambled place: a fixed place would never be met
  // by most copies of a repeated value, whose rows advance in step.
  ZG_PORTABLE static bool is_sampled(uint64_t row) {
    return row % kRowsPerSample == (row / kRowsPerSample * 0x9E3779B97F4A7C15) >> 59;
  }

  // The value that `row` lies in, if no walk is needed to tell; else kNone.
  ZG_PORTABLE uint64_t value_at(uint64_t row) const {
    if (row < values) return row;
    return samples.size != 0 && is_sampled(row) ? samples[row / kRowsPerSample] : kNone;
  }

  // The rows whose suffixes start with one of `tokens`.
  ZG_PORTABLE Range rows_of(Range tokens) const {
    return {values + token_starts[tokens.begin], values + token_starts[tokens.end]};
  }

  // The rows whose suffixes are `token` followed by a suffix in `after`.
  template <typename Search = BinarySearch>
  ZG_PORTABLE Range step_back(uint64_t token, Range after, Search search = {}) const {
    const Range run = token_starts.range_at(token);
    const uint64_t begin = search(next, run, token * rows + after.begin);
    const uint64_t limit = token * rows + after.end;
    if (begin == run.end || next[begin] >= limit) return {};
    return {values + begin, values + search(next, {begin + 1, run.end}, limit)};
  }
};

// The text as suffix sorting wants it: token + 1 for each token, and 0 after each value.
std::vector<uint32_t> symbols_of(const ParsedText& parsed);

// `rows[p]` is the rank of the suffix at symbol p, where terminators are ordered by position.
TextIndex build_text_index(const ParsedText& parsed, std::span<const uint32_t> rows, Arena& arena);

}  // namespace zipgraph::layout
