#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

// The rules for ids, labels, types and keys, and the one total order of ids.
namespace zipgraph {

inline constexpr size_t kMaxNameBytes = 1024;

// The length of the well-formed UTF-8 sequence that `text` starts with, or 0 if there is none.
size_t utf8_length(std::string_view text);
bool is_utf8(std::string_view text);

enum class NameKind { id, label, type, key };

// Throws invalid_request unless `name` is 1 to kMaxNameBytes of UTF-8. Ids and types may not be
// "." or "..", which HTTP clients rewrite.
void check_name(NameKind kind, std::string_view name);

// An id as a text prefix and a trailing integer: the longest run of up to 20 final digits whose
// value fits 64 bits. The members are in the order in which ids sort: a < a7 < a07 < a10 < b.
struct IdParts {
  std::string_view prefix;
  uint64_t integer = 0;
  uint8_t digits = 0;  // Leading zeros included; 0 when there is no integer.

  std::strong_ordering operator<=>(const IdParts&) const = default;
};

IdParts split_id(std::string_view id);

// Appends `integer`, padded with zeros to `least_digits`.
void append_integer(std::string& out, uint64_t integer, unsigned least_digits);

inline std::strong_ordering compare_ids(std::string_view left, std::string_view right) {
  return split_id(left) <=> split_id(right);
}

}  // namespace zipgraph
