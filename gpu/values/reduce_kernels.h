#pragma once

#include "gpu/runtime/item_range.h"
#include "gpu/sort/key_field.h"
#include "gpu/values/value_order.h"

namespace zipgraph::gpu {

enum class Fold : uint8_t { count_rows, count_values, sum, min, max };

// One metric of one group. Tallies merge, so a roll-up needs only the groups below it.
struct Tally {
  uint64_t count = 0;
  uint64_t low = 0;  // The integers' sum, in 128 bits.
  int64_t high = 0;
  double real = 0;  // The floats' sum, and what rounding has lost from it.
  double rounding_error = 0;
  Datum extreme;
  bool has_real = false;
  bool has_infinite = false;  // Whether any input was infinite or NaN.
  // Whether `real` and `rounding_error` have been multiplied by kScale, so that they cannot
  // overflow.
  bool is_scaled = false;

  static constexpr double kScale = 0x1p-80;

  ZG_PORTABLE void add(Fold fold, const Datum& value, const TextPool& texts) {
    if (fold != Fold::count_rows && !(fold == Fold::sum ? value.is_number() : value.is_present)) {
      return;
    }
    ++count;
    if (fold > Fold::sum) keep_extreme(fold, value, texts);
    if (fold != Fold::sum) return;
    if (value.kind == ValueKind::integer) {
      return add_integer(value.integer(), value.integer() >> 63);
    }
    has_real = true;
    has_infinite |= !is_finite(value.real());
    add_real(value.real(), /*is_value_scaled=*/false);
  }

  ZG_PORTABLE void add(Fold fold, const Tally& other, const TextPool& texts) {
    if (other.count == 0) return;
    count += other.count;
    if (fold > Fold::sum) keep_extreme(fold, other.extreme, texts);
    if (fold != Fold::sum) return;
    add_integer(other.low, other.high);
    add_real(other.real, other.is_scaled);
    rounding_error += other.rounding_error * (is_scaled == other.is_scaled ? 1 : kScale);
    has_real |= other.has_real;
    has_infinite |= other.has_infinite;
  }

  ZG_PORTABLE static bool is_finite(double value) { return value * 0 == 0; }

 private:
  ZG_PORTABLE void add_integer(uint64_t other_low, int64_t other_high) {
    low += other_low;
    high += other_high + (low < other_low ? 1 : 0);
  }
  ZG_PORTABLE void add_real(double value, bool is_value_scaled) {
    // Fewer than 2^64 values below this bound cannot overflow.
    constexpr double kLargestUnscaled = 0x1p950;
    if (!is_scaled && (is_value_scaled || value > kLargestUnscaled || value < -kLargestUnscaled)) {
      is_scaled = true;
      real *= kScale;
      rounding_error *= kScale;
    }
    if (is_scaled != is_value_scaled) value *= kScale;
    // This is Knuth's two-sum.
    const double sum = real + value;
    const double added = sum - real;
    if (is_finite(sum)) rounding_error += (real - (sum - added)) + (value - added);
    real = sum;
  }
  ZG_PORTABLE void keep_extreme(Fold fold, const Datum& value, const TextPool& texts) {
    const bool descending = fold == Fold::max;
    if (compare_values<kGroupOrder>(value, extreme, texts, descending) < 0) extreme = value;
  }
};

inline constexpr unsigned kMaxDimensions = 8;

// CodedColumns or CodedRows, and their Reduction, on a device.
struct ReduceInput {
  uint64_t size = 0;
  unsigned dimensions = 0;
  KeyField fields[kMaxDimensions];
  Span<const Span<const uint32_t>> codes;  // Each dimension's codes, `code_stride` apart.
  uint64_t code_stride = 1;
  Span<const Fold> folds;
  Span<const Span<const Datum>> values;  // Each metric's values; empty if it counts every row.
  Span<const Tally> tallies;
  TextPool texts;

  ZG_PORTABLE void pack(uint64_t row, KeyWriter& key) const {
    for (unsigned i = 0; i < dimensions; ++i) key.put(fields[i], codes[i][row * code_stride]);
  }

  // Returns a row's packed codes as one number. They must fit in a word.
  ZG_PORTABLE uint64_t slot_of(uint64_t row) const {
    uint64_t slot = 0;
    for (unsigned i = 0; i < dimensions; ++i) {
      slot = slot << fields[i].width |
             (codes[i][row * code_stride] & layout::low_mask(fields[i].width));
    }
    return slot;
  }

  ZG_PORTABLE void fold_metric(Tally& tally, uint64_t row, uint64_t metric) const {
    if (tallies.size != 0) {
      tally.add(folds[metric], tallies[row * folds.size + metric], texts);
    } else {
      tally.add(folds[metric], values[metric].size != 0 ? values[metric][row] : Datum(), texts);
    }
  }

  // Adds a row to a group's tallies.
  ZG_PORTABLE void fold_into(Tally* group, uint64_t row) const {
    for (uint64_t i = 0; i < folds.size; ++i) fold_metric(group[i], row, i);
  }
};

// Each item folds its share of the rows into its own table, which has a group for every key.
struct FoldIntoTablesKernel {
  static constexpr uint64_t kGrain = 1;

  ReduceInput input;
  unsigned key_bits;
  uint64_t per_item;
  Span<Tally> tables;

  ZG_PORTABLE void operator()(uint64_t item) const {
    const uint64_t table_size = input.folds.size << key_bits;
    Tally* table = tables.data + item * table_size;
    for (uint64_t i = 0; i < table_size; ++i) table[i] = {};
    const Range mine = share_of(item, per_item, input.size);
    for (uint64_t row = mine.begin; row < mine.end; ++row) {
      input.fold_into(table + input.slot_of(row) * input.folds.size, row);
    }
  }
};

// Merges the tables of FoldIntoTablesKernel. An item is one tally of the result.
struct MergeTablesKernel {
  static constexpr uint64_t kGrain = 4096;

  Span<const Fold> folds;
  TextPool texts;
  Span<const Tally> tables;
  Span<Tally> merged;

  ZG_PORTABLE void operator()(uint64_t i) const {
    Tally total;
    for (uint64_t at = i; at < tables.size; at += merged.size) {
      total.add(folds[i % folds.size], tables[at], texts);
    }
    merged[i] = total;
  }
};

// Sort keys of `key_words` words each, which hold a row's codes and then its number.
struct GroupKeys {
  Span<uint64_t> words;
  unsigned key_words;
  KeyField row;

  ZG_PORTABLE uint64_t* operator[](uint64_t i) const { return words.data + i * key_words; }

  ZG_PORTABLE bool starts_run(const ReduceInput& input, uint64_t i) const {
    for (unsigned d = 0; d < input.dimensions && i != 0; ++d) {
      if (input.fields[d].get((*this)[i]) != input.fields[d].get((*this)[i - 1])) return true;
    }
    return i == 0;
  }
};

// Writes each row's sort key.
struct PackGroupKeysKernel {
  static constexpr uint64_t kGrain = 16384;

  ReduceInput input;
  GroupKeys keys;

  ZG_PORTABLE void operator()(uint64_t row) const {
    KeyWriter key(keys[row]);
    input.pack(row, key);
    key.put(keys.row, row);
  }
};

// Marks with 1 each key that starts a run of equal codes.
struct MarkGroupsKernel {
  static constexpr uint64_t kGrain = 16384;

  ReduceInput input;
  GroupKeys keys;  // Sorted.
  Span<uint64_t> marks;

  ZG_PORTABLE void operator()(uint64_t i) const { marks[i] = keys.starts_run(input, i) ? 1 : 0; }
};

// Folds each run of equal codes into one group. The item at a run's first key folds the whole run.
struct FoldRunsKernel {
  static constexpr uint64_t kGrain = 16384;

  ReduceInput input;
  GroupKeys keys;
  Span<const uint64_t> groups;  // The prefix sums of MarkGroupsKernel's marks.
  Span<uint32_t> codes;
  Span<Tally> tallies;

  ZG_PORTABLE void operator()(uint64_t i) const {
    if (!keys.starts_run(input, i)) return;
    const uint64_t group = groups[i];
    for (unsigned d = 0; d < input.dimensions; ++d) {
      codes[group * input.dimensions + d] = static_cast<uint32_t>(input.fields[d].get(keys[i]));
    }
    do {
      input.fold_into(tallies.data + group * input.folds.size, keys.row.get(keys[i]));
    } while (++i < input.size && !keys.starts_run(input, i));
  }
};

}  // namespace zipgraph::gpu
