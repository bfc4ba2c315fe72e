#pragma once

#include "gpu/devices/calibration.h"
#include "gpu/rows/list_kernels.h"
#include "layout/properties/property_group.h"

namespace zipgraph::gpu {

// A test of one column that needs no text: presence, or the stored number.
struct NumberTest {
  layout::RowSet slots;
  layout::IntSequence numbers;  // If empty, being present is enough.
  Span<const Range> zones;
  uint64_t first_slot = 0;
  // A number passes if it is in one of these, which are in order and include their ends; or, if
  // there are none, if its bit is set.
  Span<const Range> intervals;
  Span<const uint64_t> bitmap;
  bool is_negated = false;

  template <typename Visit>
  void fields(Visit visit) {
    visit("slots", slots);
    visit("numbers", numbers);
    visit("zones", zones);
    visit("intervals", intervals);
    visit("bitmap", bitmap);
  }

  ZG_PORTABLE bool passes(uint64_t number) const {
    if (intervals.size == 0) return (bitmap[number / 64] >> number % 64 & 1) != 0;
    const Range found = intervals[first_reaching(number, intervals.size - 1)];
    return number - found.begin <= found.end - found.begin;
  }

  ZG_PORTABLE bool test_row(uint64_t row) const {
    const uint64_t value = slots.find(first_slot + row);
    return (value != kNone && (numbers.size == 0 || passes(numbers[value]))) != is_negated;
  }

  // Returns a bit for each of `count` consecutive rows, at most 64.
  ZG_PORTABLE uint64_t test_rows(uint64_t first_row, unsigned count) const {
    const uint64_t first = first_slot + first_row;
    const Range values = {slots.rank(first), slots.rank(first + count)};
    uint64_t passed = values.empty() ? 0 : test_values(values);
    if (values.size() != count && passed != 0) {
      uint64_t by_value = passed;
      passed = 0;
      slots.for_each(values, [&](uint64_t slot) {
        passed |= (by_value & 1) << (slot - first);
        by_value >>= 1;
      });
    }
    return is_negated ? ~passed & layout::low_mask(count) : passed;
  }

 private:
  ZG_PORTABLE uint64_t first_reaching(uint64_t number, uint64_t limit) const {
    return partition_point({0, limit}, [&](uint64_t i) { return intervals[i].end < number; });
  }

  ZG_PORTABLE uint64_t test_values(Range values) const {
    const uint64_t all = layout::low_mask(values.size());
    if (numbers.size == 0) return all;
    if (intervals.size != 0) {
      const Range one = zones[values.begin / layout::ColumnStore::kZoneValues];
      const Range other = zones[(values.end - 1) / layout::ColumnStore::kZoneValues];
      const Range zone = {smaller(one.begin, other.begin), larger(one.end, other.end)};
      const uint64_t at = first_reaching(zone.begin, intervals.size);
      if (at == intervals.size || intervals[at].begin > zone.end) return 0;
      if (intervals[at].begin <= zone.begin && zone.end <= intervals[at].end) return all;
    }
    uint64_t passed = 0;
    unsigned bit = 0;
    if (intervals.size == 1) {
      const Range only = intervals[0];
      numbers.for_each(values, [&](uint64_t number) {
        passed |= uint64_t{number - only.begin <= only.end - only.begin} << bit++;
      });
    } else {
      numbers.for_each(values,
                       [&](uint64_t number) { passed |= uint64_t{passes(number)} << bit++; });
    }
    return passed;
  }
};

// Runs several NumberTests as one conjunction. Each item writes the mask of 64 rows: consecutive
// ones, or listed ones. Tests run without branching on each other's outcome, except where a bit of
// `branches` says that only the survivors so far go on to that test.
struct FilterKernel {
  static constexpr uint64_t kGrain = 512;
  static constexpr unsigned kMaxTests = 6;

  NumberTest tests[kMaxTests];
  unsigned test_count = 0;
  unsigned branches = 0;
  ListView rows;
  Span<uint64_t> masks;

  ZG_PORTABLE void operator()(uint64_t item) const {
    const auto count = static_cast<unsigned>(smaller<uint64_t>(64, rows.size - item * 64));
    uint64_t mask = layout::low_mask(count);
    uint64_t tested = mask;
    for (unsigned i = 0; i < test_count; ++i) {
      if ((branches >> i & 1) != 0) tested = mask;
      if (tested == 0) break;
      if (rows.items == nullptr) {
        mask &= tests[i].test_rows(rows[item * 64], count);
        continue;
      }
      for (uint64_t rest = tested; rest != 0; rest &= rest - 1) {
        const unsigned bit = layout::lowest_one(rest);
        mask &= ~(uint64_t{!tests[i].test_row(rows[item * 64 + bit])} << bit);
      }
    }
    masks[item] = mask;
  }
};

// Estimates the work of a FilterKernel. Consecutive rows cost less, since they share cache lines.
inline Work filter_work(const NumberTest& first, uint64_t tests, uint64_t rows, bool is_run) {
  return {.name = "filter",
          .items = divide_up(rows, 64),
          .steps_per_item = static_cast<double>(tests) * (is_run ? 8 : 64),
          .copied_bytes = rows,  // Assumes that an eighth of the rows pass, and are then fetched.
          .section = first.numbers.words.data,
          .round_trips = 6};
}

}  // namespace zipgraph::gpu
