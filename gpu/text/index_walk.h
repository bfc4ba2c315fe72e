#pragma once

#include "gpu/device.h"
#include "layout/text/text_index.h"

namespace zipgraph::gpu {

// A CPU thread hides cache misses by interleaving many walks; a GPU does so with more threads.
inline uint64_t walks_per_item(const Device& device) { return device.is_host() ? 256 : 1; }

// Follows next-pointers for each walk whose number is in `pending`, several at a time. A step's two
// dependent loads are each prefetched while the other walks advance, and a finished walk is
// replaced at once.
//
//   start(number)          returns a walk's state, which must have a member `row`
//   is_done(walk)          is called before each step, and records the result when it returns true
//   on_token(walk, token)  is called with each step's token
template <typename Start, typename IsDone, typename OnToken>
ZG_PORTABLE void walk_index(const layout::TextIndex& index, Range pending, Start start,
                            IsDone is_done, OnToken on_token) {
#ifdef __CUDA_ARCH__
  constexpr unsigned kInterleavedWalks = 1;
#else
  constexpr unsigned kInterleavedWalks = 16;
#endif
  decltype(start(0)) walks[kInterleavedWalks];
  layout::IntBlock blocks[kInterleavedWalks];
  unsigned active = 0;
  while (true) {
    while (active < kInterleavedWalks && !pending.empty()) {
      walks[active] = start(pending.begin++);
      if (!is_done(walks[active])) index.next.prefetch_header(walks[active++].row - index.values);
    }
    if (active == 0) return;
    for (unsigned i = 0; i < active; ++i) {
      const uint64_t position = walks[i].row - index.values;
      blocks[i] = index.next.block(position / layout::kBlockInts);
      blocks[i].prefetch_at(position % layout::kBlockInts);
    }
    unsigned kept = 0;
    for (unsigned i = 0; i < active; ++i) {
      auto walk = walks[i];
      const auto step = index.split(blocks[i][(walk.row - index.values) % layout::kBlockInts]);
      on_token(walk, step.token);
      walk.row = step.row;
      if (is_done(walk)) continue;
      index.next.prefetch_header(walk.row - index.values);
      walks[kept++] = walk;
    }
    active = kept;
  }
}

}  // namespace zipgraph::gpu
