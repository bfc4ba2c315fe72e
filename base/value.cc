#include "base/value.h"

#include <array>
#include <bit>
#include <cmath>
#include <limits>

#include "base/error.h"

namespace zipgraph {
namespace {

constexpr uint64_t kSignBit = uint64_t{1} << 63;

uint64_t real_bits(double real) {
  if (std::isnan(real)) real = std::numeric_limits<double>::quiet_NaN();
  const auto bits = std::bit_cast<uint64_t>(real);
  return (bits & kSignBit) != 0 ? ~bits : bits | kSignBit;
}

}  // namespace

std::string_view name_of(ValueKind kind) {
  static constexpr std::array<std::string_view, 15> kNames = {
      "boolean", "integer",       "float",         "date",     "datetime",
      "string",  "bytes",         "list",          "label",    "localtime",
      "time",    "localdatetime", "zoneddatetime", "duration", "point"};
  return kNames.at(static_cast<size_t>(kind));
}

bool Value::operator==(const Value& other) const {
  if (kind() != other.kind()) return false;
  if (is_scalar(kind())) return scalar_bits(*this) == scalar_bits(other);
  if (kind() == ValueKind::string) return as<std::string>() == other.as<std::string>();
  if (kind() == ValueKind::bytes) return as<Bytes>() == other.as<Bytes>();
  return as<List>() == other.as<List>();
}

uint64_t scalar_bits(const Value& value) {
  switch (value.kind()) {
    case ValueKind::boolean:
      return value.as<bool>() ? 1 : 0;
    case ValueKind::integer:
      return ordered_bits(value.as<int64_t>());
    case ValueKind::real:
      return real_bits(value.as<double>());
    case ValueKind::date:
      return ordered_bits(value.as<Date>().days);
    default:
      return ordered_bits(value.as<DateTime>().microseconds);
  }
}

Value scalar_from_bits(ValueKind kind, uint64_t bits) {
  switch (kind) {
    case ValueKind::boolean:
      return bits != 0;
    case ValueKind::integer:
      return integer_from_bits(bits);
    case ValueKind::real:
      return std::bit_cast<double>((bits & kSignBit) != 0 ? bits ^ kSignBit : ~bits);
    case ValueKind::date:
      return Date{integer_from_bits(bits)};
    default:
      ZG_CHECK(kind == ValueKind::datetime);
      return DateTime{integer_from_bits(bits)};
  }
}

}  // namespace zipgraph
