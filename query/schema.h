#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "engine/snapshot.h"
#include "query/filter.h"

namespace zipgraph::query {

// What the graph holds now, with exact counts.
struct Schema {
  // The kinds are those of Value::stored_kind(), so they include the composite ones.
  using Keys = std::map<std::string, std::map<ValueKind, uint64_t>>;

  std::map<std::string, uint64_t> labels;
  std::map<std::string, uint64_t> types;
  Keys node_keys;
  Keys edge_keys;

  void add(const Schema& other);
};

// Takes time in proportion to the segments' columns and deletions and the LogStore's size, not to
// the segments' nodes and edges.
Schema read_schema(const gpu::Context& context, const Snapshot& snapshot);
// Leaves out the edges for which `left_out` holds, which it visits one by one.
Schema read_schema(const gpu::Context& context, const Snapshot& snapshot,
                   const Condition& left_out);

// A property key of nodes or of edges.
struct KeyQuery {
  bool of_edges = false;
  std::string key;
  std::optional<ValueKind> kind;  // If it is set, only values of this kind count.

  bool operator==(const KeyQuery&) const = default;
};

// Returns false only if no node, or no edge, has the key. It reads no record.
bool may_have_key(const Snapshot& snapshot, bool of_edges, std::string_view key);
// Returns whether some live node or edge has the key.
bool has_key(const gpu::Context& context, const Snapshot& snapshot, const KeyQuery& query);

}  // namespace zipgraph::query
