#pragma once

#include "gpu/graph/expand.h"
#include "gpu/runtime/warp.h"

// A breadth-first search whose frontiers are bitmaps that never leave the device.
namespace zipgraph::gpu {

ZG_PORTABLE inline bool has_bit(Span<const uint64_t> bitmap, uint64_t at) {
  return (bitmap[at / 64] >> at % 64 & 1) != 0;
}

// A lane looks up one node's record, and the whole warp shares those of hubs.
struct ExpandFrontierKernel : WarpPerItem {
  NeighborView part;
  Range nodes;                   // Those that the part may know.
  Span<const uint64_t> blocked;  // A bitmap of the positions not to follow, or empty.
  Span<const uint64_t> frontier;
  Marks marks;

  template <typename Thread>
  ZG_PORTABLE void operator()(Thread& thread, Shared&) const {
    const uint64_t node = nodes.begin + item_of(thread) * kWarpLanes + lane_of(thread);
    const Range record =
        node < nodes.end && has_bit(frontier, node) ? part.record_of(node) : Range{};
    share_ranges(thread, record, [&](uint64_t position) {
      if (blocked.size != 0 && has_bit(blocked, position)) return;
      marks.mark(part.numbers.number_of(part.neighbors[position]));
    });
  }
};

struct Hop {
  uint64_t from;
  uint64_t to;
};

// The same for the LogStore's edges, which are few and uncompressed.
struct FollowHopsKernel {
  static constexpr uint64_t kGrain = 16384;

  Span<const Hop> hops;
  Span<const uint64_t> frontier;
  Marks marks;

  ZG_PORTABLE void operator()(uint64_t i) const {
    if (has_bit(frontier, hops[i].from)) marks.mark(hops[i].to);
  }
};

// Makes what has been visited since the last such launch into one state's next frontier.
struct AdvanceKernel {
  static constexpr uint64_t kGrain = 65536;

  Span<const uint64_t> visited;
  Span<uint64_t> settled;
  Span<uint64_t> ends;           // Empty unless the state accepts.
  Span<const uint64_t> through;  // The nodes that a walk may go on from; empty for all.
  Span<uint64_t> frontier;
  uint64_t* live_states;  // Gets `state_bit` if the frontier is not empty.
  uint64_t state_bit;

  ZG_PORTABLE void operator()(uint64_t i) const {
    const uint64_t fresh = visited[i] & ~settled[i];
    settled[i] = visited[i];
    if (ends.size != 0) ends[i] |= fresh;
    frontier[i] = through.size != 0 ? fresh & through[i] : fresh;
    if (frontier[i] != 0 && (atomic_read(*live_states) & state_bit) != state_bit) {
      atomic_or(*live_states, state_bit);
    }
  }
};

}  // namespace zipgraph::gpu
