#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/value.h"

// The identities of nodes and edges, as text and as integers. They depend on nothing that a flush,
// a compaction or a backup changes.
namespace zipgraph {

// Names one edge. Edges with the same source, type and target are parallel, and their ordinals tell
// them apart. A new edge takes the ordinal after the highest of its parallel edges, or else 0.
struct EdgeId {
  std::string source;
  std::string type;
  std::string target;
  uint64_t ordinal = 0;

  std::strong_ordering operator<=>(const EdgeId&) const = default;
};

inline constexpr uint64_t kMaxOrdinal = (uint64_t{1} << 62) - 1;

// Writes an id as in `ada/knows/bo/0`, with `%25` and `%2F` for a name's own `%` and `/`.
std::string format_edge_id(const EdgeId& id);
// Returns nothing for a text that format_edge_id() would not write.
std::optional<EdgeId> parse_edge_id(std::string_view text);

// A generated id is this prefix and a number below kGeneratedLimit, with no leading zero.
inline constexpr std::string_view kGeneratedPrefix = "zg~";
inline constexpr uint64_t kGeneratedLimit = uint64_t{1} << 62;
// Generation goes on after the highest such id below this, so no chosen id can exhaust it.
inline constexpr uint64_t kCountedGeneratedLimit = kGeneratedLimit / 2;

std::string generated_id(uint64_t number);
// Returns nothing unless `id` has that form, whoever chose it.
std::optional<uint64_t> generated_number(std::string_view id);

// Returns the number of a generated id, and for any other a hash of at least kGeneratedLimit.
int64_t integer_id(std::string_view node_id);
// Returns a hash that is not negative. Parallel edges differ in its low 32 bits alone.
int64_t integer_id(const EdgeId& id);
// Does the same, given the integer ids of the two nodes.
int64_t integer_id_of_edge(int64_t source, std::string_view type, int64_t target, uint64_t ordinal);

// Seeks and constraints see two implied properties, unless the element stores one with that key. A
// node whose id was not generated has `id`, and an edge whose time is not 0 has `time`.
inline constexpr std::string_view kImpliedNodeKey = "id";
inline constexpr std::string_view kImpliedEdgeKey = "time";

// Returns an integer if the id is an int64 as that is usually written, and else a string.
std::optional<Value> implied_id_value(std::string_view node_id);
// Returns the id of the only node whose implied `id` could equal `value`.
std::optional<std::string> id_implying(const Value& value);

// These return a stored property, or else an implied one.
std::optional<Value> property_of(const Node& node, std::string_view key);
std::optional<Value> property_of(const Edge& edge, std::string_view key);
// These return the stored properties together with the implied one.
Properties all_properties(Node node);
Properties all_properties(Edge edge);

}  // namespace zipgraph
