#pragma once

#include "gpu/device.h"
#include "layout/integers/int_sequence.h"

// Cooperative kernels, whose threads work together instead of each taking one item. Only an
// Accelerator runs them. Such a kernel has kThreads, the size of its blocks, a type Shared for
// their shared memory, which starts uninitialised, and
//
//   template <typename Thread> ZG_PORTABLE void operator()(Thread& thread, Shared& shared) const;
//
// A Thread is CUDA's in gpu/devices/cuda_driver.cu, and an emulated one in tests/. It has:
//
//   block(), rank()           its block's number, and its own within the block
//   sync_block(), sync_warp() barriers, which also order memory
//   ballot(bool)              a bit for each lane
//   shuffle(uint64_t, lane)   that lane's value
//   peers(uint32_t)           a bit for each lane that has the same value
//   increment(uint32_t&)      atomically; returns the old value
//
// All 32 lanes make each call on a warp together, and all threads each sync_block(). Only the two
// barriers order memory: a vote or a shuffle does not, though on the emulator it happens to.
namespace zipgraph::gpu {

inline constexpr unsigned kWarpLanes = 32;
// With fewer items than this, one thread for each leaves most of a GPU idle.
inline constexpr uint64_t kSmallBatch = 4096;

template <typename Kernel>
concept Cooperative = requires { Kernel::kThreads; };

// A base for kernels whose warps each take an item, and share no memory.
struct WarpPerItem {
  static constexpr unsigned kThreads = 128;
  struct Shared {};

  template <typename Thread>
  ZG_PORTABLE static uint64_t item_of(const Thread& thread) {
    return thread.block() * (kThreads / kWarpLanes) + thread.rank() / kWarpLanes;
  }
};

template <Cooperative Kernel>
void launch_blocks(const Context& context, uint64_t blocks, const Kernel& kernel) {
  static_assert(std::is_trivially_copyable_v<Kernel>);
  if (blocks != 0) {
    context.device.run({&typeid(Kernel), &kernel, sizeof kernel, nullptr, blocks, 0},
                       context.budget);
  }
}

// Launches at least `warps` warps. The last block may have more, so the kernel must check its
// item's number.
template <Cooperative Kernel>
void launch_warps(const Context& context, uint64_t warps, const Kernel& kernel) {
  launch_blocks(context, divide_up(warps, Kernel::kThreads / kWarpLanes), kernel);
}

template <typename Thread>
ZG_PORTABLE unsigned lane_of(const Thread& thread) {
  return thread.rank() % kWarpLanes;
}

struct WarpSum {
  uint64_t before;  // The sum over the lower lanes.
  uint64_t total;
};

template <typename Thread>
ZG_PORTABLE WarpSum warp_sum(Thread& thread, uint64_t value) {
  const unsigned lane = lane_of(thread);
  uint64_t sum = value;
  for (unsigned distance = 1; distance < kWarpLanes; distance *= 2) {
    const uint64_t lower = thread.shuffle(sum, (lane - distance) % kWarpLanes);
    if (lane >= distance) sum += lower;
  }
  return {sum - value, thread.shuffle(sum, kWarpLanes - 1)};
}

// Does what IntSequence::lower_bound() does, by P-ary search: the lanes probe 32 places at once, so
// each round of loads divides the range by 32 rather than 2. All lanes must pass the same
// arguments, and all get the same answer.
template <typename Thread>
struct WarpSearch {
  Thread& thread;

  ZG_PORTABLE uint64_t operator()(const layout::IntSequence& values, Range positions,
                                  uint64_t value) const {
    while (!positions.empty()) {
      const uint64_t step = divide_up(positions.size(), kWarpLanes);
      const uint64_t probe = positions.begin + (lane_of(thread) + 1) * step - 1;
      const bool is_below = probe < positions.end && values[probe] < value;
      positions.begin += layout::count_ones(thread.ballot(is_below)) * step;
      positions.end = smaller(positions.end, positions.begin + step - 1);
    }
    return positions.begin;
  }
};

// Each lane passes a range, and visit(position) is called once for each position of each range. A
// lane visits a short range alone, and the whole warp shares a long one, such as a hub's edges.
template <typename Thread, typename Visit>
ZG_PORTABLE void share_ranges(Thread& thread, Range mine, Visit visit) {
  const bool is_long = mine.size() >= kWarpLanes;
  for (uint32_t owners = thread.ballot(is_long); owners != 0; owners &= owners - 1) {
    const unsigned owner = layout::lowest_one(owners);
    const uint64_t begin = thread.shuffle(mine.begin, owner);
    const uint64_t end = thread.shuffle(mine.end, owner);
    for (uint64_t at = begin + lane_of(thread); at < end; at += kWarpLanes) visit(at);
  }
  for (uint64_t at = mine.begin; !is_long && at < mine.end; ++at) visit(at);
}

}  // namespace zipgraph::gpu
