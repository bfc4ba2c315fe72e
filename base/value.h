#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

// The data model: values, nodes and edges.
namespace zipgraph {

inline constexpr size_t kMaxListDepth = 32;
inline constexpr size_t kMaxRecordBytes = size_t{256} << 20;  // One node's or edge's properties.

// The kinds are in the order of Value's alternatives. Their numbers are stored in files.
enum class ValueKind : uint8_t { boolean, integer, real, date, datetime, string, bytes, list };

// The kinds of composite values (base/composite/types.h), which have no alternative of their own.
// They are not enumerators, so that a switch over the eight above stays complete. Records use the
// number 8 for labels.
inline constexpr ValueKind kLocalTimeKind{9};
inline constexpr ValueKind kZonedTimeKind{10};
inline constexpr ValueKind kLocalDateTimeKind{11};
inline constexpr ValueKind kZonedDateTimeKind{12};
inline constexpr ValueKind kDurationKind{13};
inline constexpr ValueKind kPointKind{14};

constexpr bool is_composite(ValueKind kind) { return kind >= kLocalTimeKind && kind <= kPointKind; }

std::string_view name_of(ValueKind kind);

// Plain bytes, or the payload of a composite value. A copy of the whole struct keeps that value.
struct Bytes {
  std::string data;
  ValueKind kind = ValueKind::bytes;  // Only Value::of() should set another.
  std::strong_ordering operator<=>(const Bytes&) const = default;

  // With the specialisations of std::tuple_size and std::tuple_element below, these let
  // `auto [data] = bytes` bind one name, as programs written for earlier releases may.
  template <size_t>
  std::string& get() {
    return data;
  }
  template <size_t>
  const std::string& get() const {
    return data;
  }
};

struct Date {
  int64_t days = 0;  // Since 1970-01-01.
  std::strong_ordering operator<=>(const Date&) const = default;
};

struct DateTime {
  int64_t microseconds = 0;  // Since 1970-01-01T00:00:00Z.
  std::strong_ordering operator<=>(const DateTime&) const = default;
};

struct Value;
using List = std::vector<Value>;

struct Value : std::variant<bool, int64_t, double, Date, DateTime, std::string, Bytes, List> {
  using variant::variant;

  // Says which alternative is held, which for a composite value is `bytes`.
  ValueKind kind() const { return static_cast<ValueKind>(index()); }
  // Is kind(), except that it tells composite values from bytes and from each other.
  ValueKind stored_kind() const {
    const auto* bytes = std::get_if<Bytes>(this);
    return bytes != nullptr ? bytes->kind : kind();
  }

  // In these two, T is one of the structs of base/composite/types.h. of() throws invalid_request
  // for a member that is out of range, and to() returns nothing for a value of another kind.
  template <typename T>
  static Value of(const T& composite);
  template <typename T>
  std::optional<T> to() const;

  template <typename T>
  const T& as() const {
    return std::get<T>(*this);
  }
  template <typename T>
  const T* get_if() const {
    return std::get_if<T>(this);
  }

  // Tests for identity, unlike a filter's `eq`: 1 differs from 1.0, and NaN equals NaN.
  bool operator==(const Value& other) const;
};

// Values of the kinds before `string` map to 64 bits whose unsigned order is the values' order.
// NaN comes after infinity.
constexpr bool is_scalar(ValueKind kind) { return kind < ValueKind::string; }
uint64_t scalar_bits(const Value& value);
Value scalar_from_bits(ValueKind kind, uint64_t bits);

constexpr uint64_t ordered_bits(int64_t integer) {
  return static_cast<uint64_t>(integer) ^ (uint64_t{1} << 63);
}
constexpr int64_t integer_from_bits(uint64_t bits) {
  return static_cast<int64_t>(bits ^ (uint64_t{1} << 63));
}

using Properties = std::map<std::string, Value, std::less<>>;

struct Node {
  std::string id;
  std::vector<std::string> labels;  // Sorted and distinct when read from a database.
  Properties properties;
  bool operator==(const Node&) const = default;
};

struct Edge {
  std::string source;
  std::string type;
  std::string target;
  int64_t time = 0;
  Properties properties;
  bool operator==(const Edge&) const = default;
};

// These throw invalid_request for a bad name, a string that is not UTF-8, a malformed composite
// value or a list nested too deeply.
void check_properties(const Properties& properties);
void check_node(const Node& node);
void check_edge(const Edge& edge);

}  // namespace zipgraph

template <>
struct std::tuple_size<zipgraph::Bytes> : std::integral_constant<size_t, 1> {};
template <>
struct std::tuple_element<0, zipgraph::Bytes> {
  using type = std::string;
};
