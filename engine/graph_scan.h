#pragma once

#include <functional>
#include <span>

#include "engine/record_reader.h"

// These functions scan a whole graph in bounded batches: each segment from the oldest, in its own
// order, and then the LogStore. Parallel edges of one time come in the order of their ordinals.
namespace zipgraph {

// Both scans of places skip the segments before `first_segment`.
void scan_node_places(const Snapshot& snapshot, size_t first_segment,
                      const std::function<void(std::span<const NodePlace>)>& visit);

// A live edge with everything but its ids and properties.
struct ScannedEdge {
  EdgePlace place;
  uint64_t rows[2];  // In place.segment: the source, then the target. Unset for a logged edge.
  std::string_view type;
  int64_t time;
};
void scan_edge_places(const Snapshot& snapshot, size_t first_segment,
                      const std::function<void(std::span<const ScannedEdge>)>& visit);

void scan_segment_edges(const SegmentState& state,
                        const std::function<void(std::span<const ScannedEdge>)>& visit);

void scan_nodes(const gpu::Context& context, const Snapshot& snapshot,
                const std::function<void(std::span<const Node>)>& visit);
void scan_edges(const gpu::Context& context, const Snapshot& snapshot,
                const std::function<void(std::span<const Edge>)>& visit);

}  // namespace zipgraph
