#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "engine/building/staged_graph.h"
#include "engine/options.h"
#include "engine/snapshot.h"

namespace zipgraph {

// What a segment that is not the oldest needs in order to fit with the others.
struct SegmentLinks {
  std::span<const NodeNumber> numbers;  // The number of each staged node.
  std::vector<Deletions> tombstones;    // What it deletes in each older segment.
};

// Half of a build's memory is for scratch space, and half for the sections being compressed.
inline uint64_t scratch_bytes(const EngineOptions& options) {
  return options.build_memory_bytes / 2;
}

// Compresses `graph` into a synced file, and consumes it. With `links`, nodes that have no record
// are endpoints only; without, they are empty nodes. `progress` is called with the share that is
// done, from 0 to 1.
void build_segment(StagedGraph& graph, const SegmentLinks* links, WritableFile& file,
                   const EngineOptions& options, Budget& budget,
                   const std::function<void(double)>& progress = {});

}  // namespace zipgraph
