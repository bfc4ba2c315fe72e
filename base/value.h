#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

// The data model: values, nodes and edges.
namespace zipgraph {

inline constexpr size_t kMaxListDepth = 32;
inline constexpr size_t kMaxRecordBytes = size_t{256} << 20;  // One node's or edge's properties.

struct Bytes {
  std::string data;
  std::strong_ordering operator<=>(const Bytes&) const = default;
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

// The kinds are in the order of Value's alternatives. Their numbers are stored in files.
enum class ValueKind : uint8_t { boolean, integer, real, date, datetime, string, bytes, list };

std::string_view name_of(ValueKind kind);

struct Value : std::variant<bool, int64_t, double, Date, DateTime, std::string, Bytes, List> {
  using variant::variant;

  ValueKind kind() const { return static_cast<ValueKind>(index()); }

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

// These throw invalid_request for a bad name, a string that is not UTF-8 or a list nested too
// deeply.
void check_properties(const Properties& properties);
void check_node(const Node& node);
void check_edge(const Edge& edge);

}  // namespace zipgraph
