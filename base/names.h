#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

#include "base/utf8.h"

// The rules for ids, labels, types and keys, and the one total order of ids.
namespace zipgraph {

inline constexpr size_t kMaxNameBytes = 1024;

enum class NameKind { id, label, type, key };

// Throws invalid_request unless `name` is 1 to kMaxNameBytes of UTF-8. Ids and types may not be
// "." or "..", which HTTP clients rewrite.
void check_name(NameKind kind, std::string_view name);

// An id split into a text prefix and a trailing integer, which is the longest run of up to 20 final
// digits whose value fits 64 bits. The members are in the order in which ids sort: a < a7 < a07 <
// a10 < b.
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
