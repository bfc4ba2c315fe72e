#pragma once

#include <cstring>

#include "gpu/runtime/item_range.h"
#include "gpu/runtime/warp.h"
#include "gpu/values/reduce_kernels.h"

namespace zipgraph::gpu {

// Does FoldIntoTablesKernel's job with a warp for each table. The warp keeps as many copies of its
// table as fit in shared memory. The copies are interleaved word by word, so with 32 of them each
// lane has a bank to itself and never waits. With fewer, lanes that update the same group in the
// same copy take turns.
struct BankedFoldKernel {
  static constexpr unsigned kThreads = kWarpLanes;
  static constexpr unsigned kMaxTallies = 512;
  static constexpr unsigned kTallyWords = sizeof(Tally) / sizeof(uint32_t);
  struct Shared {
    uint32_t words[kMaxTallies * kTallyWords];
  };

  FoldIntoTablesKernel job;
  unsigned copies;  // A power of two.

  template <typename Thread>
  ZG_PORTABLE void operator()(Thread& thread, Shared& shared) const {
    const ReduceInput& input = job.input;
    const auto metrics = static_cast<unsigned>(input.folds.size);
    const unsigned table_size = metrics << job.key_bits;
    const unsigned lane = thread.rank();
    for (unsigned i = lane; i < table_size * copies; i += kWarpLanes) {
      store(shared, i / copies, i % copies, Tally());
    }
    thread.sync_warp();
    const Range rows = share_of(thread.block(), job.per_item, input.size);
    for (uint64_t first = rows.begin; first < rows.end; first += kWarpLanes) {
      fold_row(thread, shared, first + lane, first + lane < rows.end);
    }
    for (unsigned i = lane; i < table_size; i += kWarpLanes) {
      Tally total;
      for (unsigned copy = 0; copy < copies; ++copy) {
        total.add(input.folds[i % metrics], load(shared, i, copy), input.texts);
      }
      job.tables[thread.block() * table_size + i] = total;
    }
  }

  template <typename Thread>
  ZG_PORTABLE void fold_row(Thread& thread, Shared& shared, uint64_t row, bool exists) const {
    const ReduceInput& input = job.input;
    const unsigned copy = thread.rank() % copies;
    const auto group = static_cast<unsigned>(exists ? input.slot_of(row) : kMaxTallies);
    const unsigned turn =
        layout::count_ones(thread.peers(group * copies + copy) & layout::low_mask(thread.rank()));
    for (unsigned round = 0; thread.ballot(exists && turn >= round) != 0; ++round) {
      for (unsigned i = 0; exists && turn == round && i < input.folds.size; ++i) {
        const auto at = static_cast<unsigned>(group * input.folds.size + i);
        Tally tally = load(shared, at, copy);
        input.fold_metric(tally, row, i);
        store(shared, at, copy, tally);
      }
      thread.sync_warp();
    }
  }

  ZG_PORTABLE Tally load(const Shared& shared, unsigned at, unsigned copy) const {
    uint32_t words[kTallyWords];
    for (unsigned i = 0; i < kTallyWords; ++i) {
      words[i] = shared.words[(at * kTallyWords + i) * copies + copy];
    }
    Tally tally;
    memcpy(static_cast<void*>(&tally), words, sizeof tally);
    return tally;
  }

  ZG_PORTABLE void store(Shared& shared, unsigned at, unsigned copy, const Tally& tally) const {
    uint32_t words[kTallyWords];
    memcpy(words, &tally, sizeof tally);
    for (unsigned i = 0; i < kTallyWords; ++i) {
      shared.words[(at * kTallyWords + i) * copies + copy] = words[i];
    }
  }
};

}  // namespace zipgraph::gpu
