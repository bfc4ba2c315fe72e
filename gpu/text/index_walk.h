#pragma once

#include "gpu/device.h"
#include "layout/text/text_index.h"

namespace zipgraph::gpu {

// A CPU thread hides cache misses by interleaving many walks; a GPU does so with more threads.
inline uint64_t walks_per_item(const Device& device) { return device.is_host() ? 256 : 1; }

// Follows next-pointers for each of `walks`, several at a time. A step's two dependent loads are
// each prefetched while the other lanes are served, and a finished lane is refilled at once.
//
//   Walk has `row`;  start(walk) returns a Walk;  is_done(lane) is asked before each step, and
//   records the result if it says yes;  on_token(lane, token) hears each step.
template <typename Start, typename IsDone, typename OnToken>
ZG_PORTABLE void walk_index(const layout::TextIndex& index, Range walks, Start start,
                            IsDone is_done, OnToken on_token) {
#ifdef __CUDA_ARCH__
  constexpr unsigned kInterleavedWalks = 1;
#else
  constexpr unsigned kInterleavedWalks = 16;
#endif
  decltype(start(0)) active_walks[kInterleavedWalks];
  layout::IntBlock blocks[kInterleavedWalks];
  unsigned active = 0;
  while (true) {
    while (active < kInterleavedWalks && !walks.empty()) {
      active_walks[active] = start(walks.begin++);
      if (!is_done(active_walks[active]))
        index.next.prefetch_header(active_walks[active++].row - index.values);
    }
    if (active == 0) return;
    for (unsigned i = 0; i < active; ++i) {
      const uint64_t position = active_walks[i].row - index.values;
      blocks[i] = index.next.block(position / layout::kBlockInts);
      blocks[i].prefetch_at(position % layout::kBlockInts);
    }
    unsigned kept = 0;
    for (unsigned i = 0; i < active; ++i) {
      auto walk = active_walks[i];
      const auto step = index.split(blocks[i][(walk.row - index.values) % layout::kBlockInts]);
      on_token(walk, step.token);
      walk.row = step.row;
      if (is_done(walk)) continue;
      index.next.prefetch_header(walk.row - index.values);
      active_walks[kept++] = walk;
    }
    active = kept;
  }
}

}  // namespace zipgraph::gpu
