#pragma once

#include "gpu/graph/frontier.h"

// Kernels that build bitmaps, over a part's positions, of the edges that a search must not follow.
namespace zipgraph::gpu {

// Marks the edges of a forward part that are deleted, fail the filter or lie outside the time
// window. An item is a word of the bitmap.
struct BlockEdgesKernel {
  static constexpr uint64_t kGrain = 512;

  layout::IntSequence ages;  // If empty, every time passes.
  uint64_t least_age;        // Both are inclusive.
  uint64_t greatest_age;
  Span<const uint64_t> dead;     // The deleted edges; empty if there are none.
  Span<const uint64_t> passing;  // The edges that pass the filter; empty if all do.
  Span<uint64_t> blocked;

  ZG_PORTABLE void operator()(uint64_t word) const {
    uint64_t bits = (dead.size != 0 ? dead[word] : 0) | (passing.size != 0 ? ~passing[word] : 0);
    unsigned bit = 0;
    ages.for_each({word * 64, smaller(word * 64 + 64, ages.size)}, [&](uint64_t age) {
      bits |= uint64_t{age < least_age || age > greatest_age} << bit++;
    });
    blocked[word] = bits;
  }
};

// A forward part, with the bitmap that BlockEdgesKernel made for it.
struct BlockedPart {
  NeighborView part;
  uint64_t rows_end;
  Span<const uint64_t> blocked;
};

// Marks the blocked edges of a reverse part. Times and properties are stored only forward, so
// each edge copies the bit of its forward position, which is found as in
// layout::EdgeFile::forward_edge().
struct MirrorBlockedKernel {
  static constexpr uint64_t kGrain = 2048;

  NeighborView reverse;
  layout::IntSequence places;  // Empty if the type has no times.
  Span<const BlockedPart> forward;
  Span<uint64_t> blocked;  // Must start as zero.

  ZG_PORTABLE void operator()(uint64_t position) const {
    const uint64_t source = reverse.neighbors[position];
    const BlockedPart& holder = forward[partition_point(
        {0, forward.size}, [&](uint64_t i) { return forward[i].rows_end <= source; })];
    const Range record = holder.part.starts.range_at(holder.part.nodes.find(source));
    const uint64_t forward_position =
        places.size != 0 ? record.begin + places[position]
                         : untimed_forward_position(position, source, holder.part, record);
    if (has_bit(holder.blocked, forward_position)) {
      atomic_or(blocked[position / 64], uint64_t{1} << position % 64);
    }
  }

  // Parallel edges are adjacent, and in the same order on both sides.
  ZG_PORTABLE uint64_t untimed_forward_position(uint64_t position, uint64_t source,
                                                const NeighborView& part, Range record) const {
    const uint64_t member = reverse.starts.lower_bound(position + 1) - 1;
    const uint64_t copy =
        position - reverse.neighbors.lower_bound({reverse.starts[member], position}, source);
    return part.neighbors.lower_bound(record, reverse.nodes.select(member)) + copy;
  }
};

}  // namespace zipgraph::gpu
