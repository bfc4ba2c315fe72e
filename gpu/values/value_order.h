#pragma once

#include <cstring>

#include "base/composite/payload.h"
#include "gpu/values/datum.h"

// The one comparator of values, for filters, sorts, groups, min and max, on the host and a device.
//
// Kinds come in the order booleans, numbers, dates, instants, strings, bytes, lists, local times,
// times, local datetimes, durations and points, and absent values come last. Integers and floats
// compare exactly as numbers, with NaN as the greatest. Instants, with a zone or without, compare
// by time, then offset, then zone name. Strings, bytes and composite values compare by their bytes.

namespace zipgraph::gpu {

// The points on which the orders in use differ.
struct ValueOrder {
  bool separates_equal_numbers;  // Whether 1 differs from 1.0, and 0.0 from -0.0.
  bool compares_list_items;      // Whether lists compare item by item, or by their encoding.
};

// In this order, two values tie exactly when a filter's `eq` holds. Only the host can use it.
inline constexpr ValueOrder kFilterOrder = {false, true};
// The order of `order_by`.
inline constexpr ValueOrder kSortOrder = {false, false};
// The order of groups, min and max, in which only identical values tie.
inline constexpr ValueOrder kGroupOrder = {true, false};

// Returns the kind that stands for all those whose values can be compared with this one's.
ZG_PORTABLE constexpr ValueKind family_of(ValueKind kind) {
  if (kind == ValueKind::real) return ValueKind::integer;
  return kind == kZonedDateTimeKind ? ValueKind::datetime : kind;
}

// Returns the value with each -0.0 in it made 0.0. The two are one group, and one distinct row.
inline Value without_negative_zero(Value value) {
  if (const auto* real = value.get_if<double>(); real != nullptr && *real == 0) return 0.0;
  if (auto* items = std::get_if<List>(&value)) {
    for (Value& item : *items) item = without_negative_zero(std::move(item));
  }
  return value;
}

// A borrowed value, in the form that compare_values() reads.
struct ValueView {
  Datum datum;                  // Its bits are read only if it is a scalar.
  Span<const char> payload;     // The payload of any other value, as in a record.
  const List* items = nullptr;  // Replaces a list's payload in an order that compares items.
};

// The view of a list has its items and no encoding, so it suits kFilterOrder alone.
inline ValueView view_of(const Value& value) {
  const ValueKind kind = value.stored_kind();
  if (is_scalar(kind)) return {{scalar_bits(value), kind, true}};
  if (kind == ValueKind::list) return {{0, kind, true}, {}, &value.as<List>()};
  const std::string& text =
      kind == ValueKind::string ? value.as<std::string>() : value.as<Bytes>().data;
  return {{0, kind, true}, {text.data(), text.size()}};
}

// The payloads of values that are not scalars, which datums name by position.
struct TextPool {
  Span<const char> bytes;
  Span<const uint64_t> offsets;

  ZG_PORTABLE Span<const char> operator[](uint64_t i) const {
    return {bytes.data + offsets[i], offsets[i + 1] - offsets[i]};
  }
};

namespace detail {

template <typename T>
ZG_PORTABLE int three_way(T left, T right) {
  return left < right ? -1 : right < left ? 1 : 0;
}

// At least one of the two is a float. The result is exact, although neither int64 nor double holds
// all values of the other.
ZG_PORTABLE inline int compare_numbers(const Datum& left, const Datum& right) {
  if (left.is_nan() || right.is_nan()) return three_way(left.is_nan(), right.is_nan());
  if (left.kind == right.kind) return three_way(left.real(), right.real());
  const bool is_swapped = left.kind == ValueKind::real;
  const int64_t integer = (is_swapped ? right : left).integer();
  const double real = (is_swapped ? left : right).real();
  int order = three_way(static_cast<double>(integer), real);
  if (order == 0) order = real >= 0x1p63 ? -1 : three_way(integer, static_cast<int64_t>(real));
  return is_swapped ? -order : order;
}

ZG_PORTABLE inline int compare_bytes(Span<const char> left, Span<const char> right) {
  const uint64_t shared = smaller(left.size, right.size);
#ifdef __CUDA_ARCH__
  int order = 0;
  for (uint64_t i = 0; i < shared && order == 0; ++i) order = three_way<uint8_t>(left[i], right[i]);
#else
  const int order = shared == 0 ? 0 : three_way(std::memcmp(left.data, right.data, shared), 0);
#endif
  return order != 0 ? order : three_way(left.size, right.size);
}

// Compares a DateTime with the payload of a zoned datetime. They never tie: one in UTC at the same
// instant has a zone name, or it would be a DateTime too.
ZG_PORTABLE inline int compare_instants(const Datum& instant, Span<const char> zoned) {
  constexpr int64_t kMillion = 1'000'000;
  const auto word = [&](size_t i) { return Datum{word_at(zoned.data, i)}.integer(); };
  const int64_t rest = instant.integer() % kMillion;
  const int64_t seconds = instant.integer() / kMillion - (rest < 0 ? 1 : 0);
  const int64_t nanoseconds = (rest < 0 ? rest + kMillion : rest) * 1000;
  if (seconds != word(0)) return three_way(seconds, word(0));
  if (nanoseconds != word(1)) return three_way(nanoseconds, word(1));
  return word(2) < 0 ? 1 : -1;
}

// Compares values of different kinds, of which either may be absent.
template <ValueOrder kOrder, typename PayloadOf>
ZG_PORTABLE int compare_kinds(const Datum& left, const Datum& right, bool descending,
                              PayloadOf payload_of) {
  if (!left.is_present || !right.is_present) return three_way(right.is_present, left.is_present);
  int order = three_way(family_of(left.kind), family_of(right.kind));
  if (order == 0 && left.is_number()) {
    order = compare_numbers(left, right);
    if (order == 0 && kOrder.separates_equal_numbers) order = three_way(left.kind, right.kind);
  } else if (order == 0) {
    order = left.kind == ValueKind::datetime ? compare_instants(left, payload_of(right))
                                             : -compare_instants(right, payload_of(left));
  }
  return descending ? -order : order;
}

// Calls compare_payloads() for two values of one kind that are not scalars. payload_of(datum)
// is called only for values of different kinds.
template <ValueOrder kOrder, typename PayloadOf, typename ComparePayloads>
ZG_PORTABLE ZG_ALWAYS_INLINE int compare(const Datum& left, const Datum& right, bool descending,
                                         PayloadOf payload_of, ComparePayloads compare_payloads) {
  if (left.kind != right.kind || !left.is_present || !right.is_present) {
    return compare_kinds<kOrder>(left, right, descending, payload_of);
  }
  int order = 0;
  if (left.kind >= ValueKind::string) {
    order = compare_payloads();
  } else if (left.kind == ValueKind::real && !kOrder.separates_equal_numbers) {
    order = compare_numbers(left, right);
  } else {
    order = three_way(left.bits, right.bits);
  }
  return descending ? -order : order;
}

}  // namespace detail

// Returns -1, 0 or 1 as `left` comes before `right`, ties with it or comes after it. `descending`
// reverses the order of present values, and leaves absent ones last.
template <ValueOrder kOrder>
ZG_PORTABLE ZG_ALWAYS_INLINE int compare_values(const Datum& left, const Datum& right,
                                                const TextPool& pool, bool descending = false) {
  static_assert(!kOrder.compares_list_items, "a pool holds only the encoding of a list");
  const auto payload_of = [&](const Datum& datum) { return pool[datum.bits]; };
  return detail::compare<kOrder>(left, right, descending, payload_of, [&] {
    return left.bits == right.bits ? 0 : detail::compare_bytes(pool[left.bits], pool[right.bits]);
  });
}

// Does the same for values that are in no pool.
template <ValueOrder kOrder>
int compare_values(const ValueView& left, const ValueView& right, bool descending = false) {
  const auto payload_of = [&](const Datum& datum) {
    return datum.kind == left.datum.kind ? left.payload : right.payload;
  };
  return detail::compare<kOrder>(left.datum, right.datum, descending, payload_of, [&] {
    if (!kOrder.compares_list_items || left.datum.kind != ValueKind::list) {
      return detail::compare_bytes(left.payload, right.payload);
    }
    for (size_t i = 0; i < left.items->size() && i < right.items->size(); ++i) {
      const int order =
          compare_values<kOrder>(view_of((*left.items)[i]), view_of((*right.items)[i]));
      if (order != 0) return order;
    }
    return detail::three_way(left.items->size(), right.items->size());
  });
}

}  // namespace zipgraph::gpu
