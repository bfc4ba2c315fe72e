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
  std::span<const NodeNumber> numbers;  // Of each staged node.
  std::vector<Deletions> tombstones;    // Against each older segment.
};

// Half of a build's memory is for scratch space, and half for the pieces being compressed.
inline uint64_t scratch_bytes(const EngineOptions& options) {
  return options.build_memory_bytes / 2;
}

// Compresses `graph`, which it uses up, into a synced file. With `links`, nodes that have no record
// are endpoints only; without, they are empty nodes. `progress` hears a share from 0 to 1.
void build_segment(StagedGraph& graph, const SegmentLinks* links, WritableFile& file,
                   const EngineOptions& options, Budget& budget,
                   const std::function<void(double)>& progress = {});

}  // namespace zipgraph
