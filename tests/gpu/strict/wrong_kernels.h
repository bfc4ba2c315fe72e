#pragma once

#include "gpu/runtime/warp.h"

// Kernels that work on a CPU, or seem to, and would not on a GPU. Each trips one guard.
namespace zipgraph::test {

// Copies one word. It faults if `from` is a host pointer, is misaligned or is out of bounds.
struct CopyWordKernel {
  static constexpr uint64_t kGrain = 1;

  const char* from;
  uint64_t* to;

  void operator()(uint64_t) const { *to = *reinterpret_cast<const uint64_t*>(from); }
};

// Each thread writes its rank, and reads that of the thread at the other end of the block.
struct ReverseKernel {
  enum class Fault { none, no_barrier, barrier_in_branch, shuffle_in_branch, early_exit };
  static constexpr unsigned kThreads = 64;
  struct Shared {
    uint64_t ranks[kThreads];
  };

  Fault fault;
  Span<uint64_t> out;

  template <typename Thread>
  void operator()(Thread& thread, Shared& shared) const {
    const unsigned rank = thread.rank();
    if (fault == Fault::early_exit && rank == 5) return;
    if (fault != Fault::shuffle_in_branch || rank % 2 == 0) {
      shared.ranks[rank] = thread.shuffle(rank, gpu::lane_of(thread));
    }
    if (fault != Fault::no_barrier && (fault != Fault::barrier_in_branch || rank < 32)) {
      thread.sync_block();
    }
    out[rank] = shared.ranks[kThreads - 1 - rank];
  }
};

}  // namespace zipgraph::test
