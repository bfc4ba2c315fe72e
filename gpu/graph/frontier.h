#pragma once

#include "gpu/graph/expand.h"
#include "gpu/runtime/warp.h"

// Kernels for a breadth-first search whose frontiers are bitmaps that never leave the device.
namespace zipgraph::gpu {

ZG_PORTABLE inline bool has_bit(Span<const uint64_t> bitmap, uint64_t at) {
  return (bitmap[at / 64] >> at % 64 & 1) != 0;
}

// Marks the frontier's neighbours in one part. Each lane looks up one node's record, and the
// whole warp shares the work of a long record.
struct ExpandFrontierKernel : WarpPerItem {
  NeighborView part;
  Range nodes;                   // The node numbers that may have a record in the part.
  Span<const uint64_t> blocked;  // A bitmap of the positions not to follow, or empty.
  Span<const uint64_t> frontier;
  VisitMarker marker;

  template <typename Thread>
  ZG_PORTABLE void operator()(Thread& thread, Shared&) const {
    const uint64_t node = nodes.begin + item_of(thread) * kWarpLanes + lane_of(thread);
    const Range record =
        node < nodes.end && has_bit(frontier, node) ? part.record_of(node) : Range{};
    share_ranges(thread, record, [&](uint64_t position) {
      if (blocked.size != 0 && has_bit(blocked, position)) return;
      marker.mark(part.numbers.number_of(part.neighbors[position]));
    });
  }
};

// One edge of the LogStore, as node numbers.
struct Hop {
  uint64_t from;
  uint64_t to;
};

// Marks the frontier's neighbours over the LogStore's edges, which are few and uncompressed.
struct FollowHopsKernel {
  static constexpr uint64_t kGrain = 16384;

  Span<const Hop> hops;
  Span<const uint64_t> frontier;
  VisitMarker marker;

  ZG_PORTABLE void operator()(uint64_t i) const {
    if (has_bit(frontier, hops[i].from)) marker.mark(hops[i].to);
  }
};

// Turns the nodes that have been visited since this kernel's last launch into one automaton state's
// next frontier.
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
