#pragma once

#include <cmath>

#include "gpu/values/value_order.h"

// The comparisons and the arithmetic of the query language, on numbers and nulls. Whatever else
// they meet, and any overflow, they leave undecided for the host.
namespace zipgraph::gpu {

enum class Comparison : uint8_t { equal, unequal, less, less_or_equal, greater, greater_or_equal };
enum class Arithmetic : uint8_t { add, subtract, multiply, divide, remainder, power };

// An absent datum that no null is taken for, since a null's bits are 0.
ZG_PORTABLE inline Datum undecided() { return {1}; }
ZG_PORTABLE inline bool is_undecided(const Datum& datum) {
  return !datum.is_present && datum.bits != 0;
}

ZG_PORTABLE inline Datum boolean_datum(bool value) {
  return {value ? uint64_t{1} : 0, ValueKind::boolean, true};
}
ZG_PORTABLE inline Datum integer_datum(int64_t value) {
  return {static_cast<uint64_t>(value) ^ uint64_t{1} << 63, ValueKind::integer, true};
}
// All NaNs become the one that sorts after infinity.
ZG_PORTABLE inline Datum real_datum(double value) {
  // NOLINTNEXTLINE(misc-redundant-expression)
  return value == value ? Datum::of_real(value) : Datum{0xFFF8000000000000, ValueKind::real, true};
}
ZG_PORTABLE inline double to_double(const Datum& number) {
  return number.kind == ValueKind::real ? number.real() : static_cast<double>(number.integer());
}

// `order` is negative, zero or positive.
ZG_PORTABLE inline bool satisfies(Comparison comparison, int order) {
  constexpr unsigned kMasks = 0x643152;  // For each comparison, a bit for less, equal and greater.
  return (kMasks >> (4 * static_cast<unsigned>(comparison) + (order < 0    ? 0
                                                              : order == 0 ? 1
                                                                           : 2)) &
          1) != 0;
}

ZG_PORTABLE inline Datum compare_datums(Comparison comparison, const Datum& left,
                                        const Datum& right) {
  if (!left.is_present || !right.is_present) return {};
  if (!left.is_number() || !right.is_number()) return undecided();
  if (left.is_nan() || right.is_nan()) return boolean_datum(comparison == Comparison::unequal);
  const bool are_integers = left.kind == ValueKind::integer && right.kind == ValueKind::integer;
  return boolean_datum(satisfies(comparison, are_integers ? detail::three_way(left.bits, right.bits)
                                                          : detail::compare_numbers(left, right)));
}

ZG_PORTABLE inline Datum calculate_integers(Arithmetic operation, int64_t left, int64_t right) {
  __int128 result = 0;
  if (operation == Arithmetic::add) {
    result = static_cast<__int128>(left) + right;
  } else if (operation == Arithmetic::subtract) {
    result = static_cast<__int128>(left) - right;
  } else if (operation == Arithmetic::multiply) {
    result = static_cast<__int128>(left) * right;
  } else if (right == 0) {
    return undecided();
  } else if (operation == Arithmetic::divide) {
    result = right == -1 ? -static_cast<__int128>(left) : left / right;
  } else {
    result = right == -1 ? 0 : left % right;
  }
  const auto narrow = static_cast<int64_t>(result);
  return narrow == result ? integer_datum(narrow) : undecided();
}

// A power is left undecided, since devices differ in the last bit of pow().
ZG_PORTABLE inline Datum calculate_datums(Arithmetic operation, const Datum& left,
                                          const Datum& right) {
  if (!left.is_present || !right.is_present) return {};
  if (!left.is_number() || !right.is_number() || operation == Arithmetic::power) return undecided();
  if (left.kind == ValueKind::integer && right.kind == ValueKind::integer) {
    return calculate_integers(operation, left.integer(), right.integer());
  }
  const double a = to_double(left);
  const double b = to_double(right);
  return real_datum(operation == Arithmetic::add        ? a + b
                    : operation == Arithmetic::subtract ? a - b
                    : operation == Arithmetic::multiply ? a * b
                    : operation == Arithmetic::divide   ? a / b
                                                        : fmod(a, b));
}

// Applies a Comparison or an Arithmetic to each row. An operand of one datum is a constant.
template <typename Operation>
struct BinaryKernel {
  static constexpr uint64_t kGrain = 32768;

  Operation operation;
  Span<const Datum> left;
  Span<const Datum> right;
  Span<Datum> results;

  ZG_PORTABLE static Datum apply(Comparison comparison, const Datum& a, const Datum& b) {
    return compare_datums(comparison, a, b);
  }
  ZG_PORTABLE static Datum apply(Arithmetic arithmetic, const Datum& a, const Datum& b) {
    return calculate_datums(arithmetic, a, b);
  }
  ZG_PORTABLE void operator()(uint64_t i) const {
    results[i] = apply(operation, left[left.size == 1 ? 0 : i], right[right.size == 1 ? 0 : i]);
  }
};

}  // namespace zipgraph::gpu
