#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace zipgraph::query {

// What a statement has written.
struct WriteCounts {
  enum Kind {
    nodes_created,
    nodes_deleted,
    edges_created,
    edges_deleted,
    properties_set,
    labels_added,
    labels_removed,
    indexes_added,
    indexes_removed,
    constraints_added,
    constraints_removed
  };
  static constexpr std::array<std::string_view, 11> kNames = {
      "nodes_created",   "nodes_deleted",     "edges_created",      "edges_deleted",
      "properties_set",  "labels_added",      "labels_removed",     "indexes_added",
      "indexes_removed", "constraints_added", "constraints_removed"};

  uint64_t& operator[](Kind kind) { return counts[kind]; }
  void add(const WriteCounts& other) {
    for (size_t i = 0; i < counts.size(); ++i) counts[i] += other.counts[i];
  }

  std::array<uint64_t, kNames.size()> counts{};
};

}  // namespace zipgraph::query
