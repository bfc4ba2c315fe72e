#pragma once

#include "gpu/device.h"

namespace zipgraph::gpu {

// An estimate of an operator's work, from which its device is chosen.
struct Work {
  std::string_view name;
  uint64_t items = 0;             // The number of items, which can run in parallel.
  double steps_per_item = 1;      // A step is about one load that misses the cache.
  uint64_t copied_bytes = 0;      // Inputs and outputs, but not the section.
  const void* section = nullptr;  // Any address in the segment section that it reads.
  unsigned round_trips = 4;       // The number of copies and launches.
  uint64_t fetched_bytes = 0;     // Inputs that the CPU would first have to fetch from the GPU.
  double setup_steps = 0;         // Extra steps that only the GPU's method takes.
};

// The measured costs of a GPU and of its host's CPU, in seconds.
struct Calibration {
  double round_trip = 0;
  double copied_byte = 0;
  double cpu_step = 0;       // With all threads at work.
  double gpu_step = 0;       // With all of the GPU's threads at work.
  double gpu_lone_step = 0;  // With one thread, which bounds the speed of a small batch.

  double cpu_seconds(const Work& work) const {
    return static_cast<double>(work.items) * work.steps_per_item * cpu_step +
           static_cast<double>(work.fetched_bytes) * copied_byte;
  }
  // Assumes that the work's section is already on the GPU.
  double gpu_seconds(const Work& work) const {
    return work.round_trips * round_trip + static_cast<double>(work.copied_bytes) * copied_byte +
           work.setup_steps * gpu_step +
           work.steps_per_item * larger(static_cast<double>(work.items) * gpu_step, gpu_lone_step);
  }
};

// Returns the size of a table in which most scattered loads miss a cache of `cache_bytes`, or else
// of the largest that takes half the device's budget.
uint64_t calibration_bytes(uint64_t cache_bytes, uint64_t budget_bytes);

// Measures the device and the CPU. This takes `table_bytes` of the device's memory, and at most 32
// MiB of the host's.
Calibration calibrate(Device& device, uint64_t table_bytes);

// Follows a chain of dependent loads at scattered places in a table.
struct ProbeKernel {
  static constexpr uint64_t kGrain = 1024;

  Span<const uint64_t> table;  // Its size is a power of two.
  uint64_t steps;
  Span<uint64_t> ends;
  uint64_t first_chain = 0;

  ZG_PORTABLE void operator()(uint64_t i) const {
    constexpr uint64_t kScatter = 0x9E3779B97F4A7C15;
    uint64_t at = (first_chain + i) * kScatter;
    for (uint64_t step = 0; step < steps; ++step) {
      at = (at + 1 + table[at >> 24 & (table.size - 1)]) * kScatter;
    }
    ends[i] = at;
  }
};

}  // namespace zipgraph::gpu
