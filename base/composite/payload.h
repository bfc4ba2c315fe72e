#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>

#include "base/portable.h"
#include "base/value.h"

// payload.cc also defines Value::of() and Value::to(), which check and convert the values.
//
// A composite value's payload is a few big-endian 64-bit words, each the scalar_bits() of an
// integer or a float. So payloads of one kind compare by their bytes, and each value has only one.
//
//   localtime      nanoseconds since midnight
//   time           nanoseconds since midnight minus the offset, offset in seconds
//   localdatetime  seconds, nanoseconds
//   zoneddatetime  seconds in UTC, nanoseconds, offset in seconds; then the zone's name, if any
//   duration       the whole in seconds with average months, nanoseconds, months, days
//   point          srid, x, y, z
namespace zipgraph {

inline constexpr size_t kWordBytes = 8;
inline constexpr size_t kMaxPayloadWords = 4;

using PayloadWords = std::array<uint64_t, kMaxPayloadWords>;

// `kind` must be composite.
constexpr size_t word_count(ValueKind kind) {
  if (kind == kLocalTimeKind) return 1;
  if (kind == kZonedTimeKind || kind == kLocalDateTimeKind) return 2;
  return kind == kZonedDateTimeKind ? 3 : 4;
}

constexpr bool is_real_word(ValueKind kind, size_t word) { return kind == kPointKind && word != 0; }

ZG_PORTABLE inline uint64_t word_at(const char* payload, size_t word) {
  uint64_t bits = 0;
  for (size_t i = 0; i < kWordBytes; ++i) {
    bits = bits << 8 | static_cast<uint8_t>(payload[word * kWordBytes + i]);
  }
  return bits;
}

inline void put_word(std::string& payload, uint64_t bits) {
  bits = __builtin_bswap64(bits);
  payload.append(reinterpret_cast<const char*>(&bits), sizeof bits);
}

// Returns the words of a composite value, or those that a DateTime has as a zoned datetime.
PayloadWords words_of(const Value& value);

// Whether `kind` is composite, and a payload of that kind can have this size.
bool is_payload_size(ValueKind kind, size_t bytes);

// Whether Value::of() could have made these bytes. A zone's rules are not consulted, so a stored
// value stays valid when they change.
bool is_valid_composite(const Bytes& bytes);

}  // namespace zipgraph
