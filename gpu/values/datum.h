#pragma once

#include <cstring>

#include "base/hash_table.h"
#include "base/value.h"

namespace zipgraph::gpu {

// A value, or its absence, in a form that kernels can carry and order.
struct Datum {
  uint64_t bits = 0;  // scalar_bits(), or a position in a TextPool.
  ValueKind kind = ValueKind::boolean;
  bool is_present = false;

  // `value` must not be NaN.
  ZG_PORTABLE static Datum of_real(double value) {
    uint64_t raw = 0;
    memcpy(&raw, &value, sizeof raw);
    return {raw >> 63 != 0 ? ~raw : raw ^ uint64_t{1} << 63, ValueKind::real, true};
  }

  ZG_PORTABLE bool is_same(const Datum& other) const {
    return bits == other.bits && kind == other.kind && is_present == other.is_present;
  }
  // The hash's high bits are better mixed than its low bits.
  ZG_PORTABLE uint64_t hash() const { return hash_word(bits ^ bits >> 32); }

  ZG_PORTABLE bool is_number() const {
    return is_present && (kind == ValueKind::integer || kind == ValueKind::real);
  }
  ZG_PORTABLE int64_t integer() const { return static_cast<int64_t>(bits ^ uint64_t{1} << 63); }
  ZG_PORTABLE double real() const {
    const uint64_t raw = bits >> 63 != 0 ? bits ^ uint64_t { 1 } << 63 : ~bits;
    double value = 0;
    memcpy(&value, &raw, sizeof value);
    return value;
  }
  ZG_PORTABLE bool is_nan() const { return kind == ValueKind::real && bits > 0xFFF0000000000000; }
};

}  // namespace zipgraph::gpu
