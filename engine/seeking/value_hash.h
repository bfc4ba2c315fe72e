#pragma once

#include <vector>

#include "base/record.h"
#include "engine/identity.h"

// Values are indexed by hash, so an index yields candidates, which a seek then reads and compares.
// Hashes are never stored in files.
namespace zipgraph {

// Stands for an element's integer_id() where the key of a property, which is never empty, is
// expected.
inline constexpr std::string_view kIntegerIdKey = "";

// What an index is asked for: the elements whose property `key` may have a value with this hash.
struct ValueProbe {
  std::string_view key;
  uint64_t hash = 0;
  std::string_view label;  // For edges, the type. An index may leave out the elements that lack it.
  bool finds_items = false;  // Whether a list that holds the value must be found too.
};

// Returns whether a filter's `eq` holds between the whole values, so that 1 equals 1.0.
bool are_equal(const Value& left, const Value& right);

// Equal values have equal hashes. The high bits are well mixed.
uint64_t hash_value(const Value& value);
uint64_t hash_scalar(ValueKind kind, uint64_t bits);
// Parallel edges share this hash, since their ordinals cannot be told from one segment alone.
uint64_t hash_edge_id(int64_t integer_id);

// Appends the hashes under which a property is indexed: that of its value, and for a list those of
// its items at every depth, since filters test each item.
void append_hashes(const Value& value, std::vector<uint64_t>& hashes);
void append_hashes(const Field& field, std::vector<uint64_t>& hashes);
// Does the same for the property `key` of a record, if it has one.
void append_hashes(std::string_view record, std::string_view key, std::vector<uint64_t>& hashes);

}  // namespace zipgraph
