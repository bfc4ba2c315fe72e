#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/identity.h"
#include "engine/record_reader.h"

// Finds edges by their ids, and ids for edges.
//
// A written edge whose ordinal is not 0 stores it as a hidden property, and is called numbered. The
// unnumbered edges among parallel ones take the ordinals from 0 on, by time and then in stored
// order, so a loaded graph stores no ordinal at all. SnapshotEditor keeps two invariants: no write
// changes the rank of an unnumbered edge, and parallel edges of one time are stored in the order of
// their ordinals.
namespace zipgraph {

// One of some parallel edges.
struct ParallelEdge {
  EdgePlace place;
  int64_t time = 0;
  uint64_t ordinal = 0;
  bool is_numbered = false;
};

// Both return the live edges from `source` to `target` in order of their ordinals, and take time in
// proportion to their number.
std::vector<ParallelEdge> find_parallel_edges(const Snapshot& snapshot, NodeNumber source,
                                              std::string_view type, NodeNumber target);
std::vector<ParallelEdge> find_parallel_edges(const Snapshot& snapshot, std::string_view source,
                                              std::string_view type, std::string_view target);
// Returns those that also have the time of `edge`, among which lists go by ordinal.
std::vector<ParallelEdge> find_tied_edges(const Snapshot& snapshot, const Edge& edge);

// Returns how many of `edges`, as these functions return them, have a lower ordinal.
uint64_t count_before(std::span<const ParallelEdge> edges, uint64_t ordinal);

// Returns the ordinal after the highest of these parallel edges, or 0 if there are none.
uint64_t next_ordinal(const Snapshot& snapshot, std::string_view source, std::string_view type,
                      std::string_view target);

// Returns nothing if there is no such edge.
std::optional<EdgePlace> locate_edge(const Snapshot& snapshot, const EdgeId& id);

// An edge with its identity.
struct IdentifiedEdge : Edge {
  uint64_t ordinal = 0;

  EdgeId id() const { return {source, type, target, ordinal}; }
  bool operator==(const IdentifiedEdge&) const = default;
};

std::vector<IdentifiedEdge> read_identified_edges(const gpu::Context& context,
                                                  const Snapshot& snapshot,
                                                  std::span<const EdgePlace> places,
                                                  const KeyChoice& keys = {});

}  // namespace zipgraph
