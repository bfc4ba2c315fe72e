#pragma once

#include <memory>
#include <stdexcept>

#include "gpu/devices/accelerator.h"

namespace zipgraph::test {

// Is thrown for a mistake that would cause a fault or a wrong answer on a GPU. It is not a
// DeviceError, so no fallback to the CPU hides it.
class StrictViolation : public std::logic_error {
 public:
  using logic_error::logic_error;
};

struct StrictOptions {
  uint64_t memory_bytes = uint64_t{1} << 30;
  // One in this many allocations, copies and launches fails, at random; 0 for none.
  uint64_t failure_odds = 0;
  bool pools_memory = false;  // A pool's rounding would hide small overruns.
  std::function<void(std::string_view)> warn;
  uint64_t timed_sort_keys = gpu::AcceleratorOptions().timed_sort_keys;
  std::function<Budget::Clock::time_point()> clock = Budget::Clock::now;
  // While this is set, every call fails as it does after one of CUDA's sticky faults.
  const std::atomic<bool>* is_dead = nullptr;
};

// A device that is as unforgiving as a GPU, and takes all work. Its kernels run in another process:
//
// - The host faults if it touches device memory, and a kernel if it follows a host pointer.
// - A buffer ends at an unmapped page, starts as garbage, and is unmapped once released.
// - A misaligned load traps, and a copy must lie within one buffer.
// - Items and blocks run in a scrambled order, and cooperative kernels on a WarpEmulator.
std::unique_ptr<gpu::Accelerator> make_strict_device(const StrictOptions& options = {});

// Returns the device for tests that should pass on any device. It is the CPU, or as
// ZIPGRAPH_TEST_DEVICE says: `strict`; `cramped`, the same with 8 KiB; `failing`, the same with
// failures; or `cuda`.
gpu::Device& device();

}  // namespace zipgraph::test
