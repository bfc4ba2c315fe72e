#pragma once

#include "gpu/device.h"

namespace zipgraph::gpu {

// An operator's work, as far as it can be told beforehand.
struct Work {
  std::string_view name;
  uint64_t items = 0;             // That can run side by side.
  double steps_per_item = 1;      // Each about one load that misses the cache.
  uint64_t copied_bytes = 0;      // Inputs and outputs, but not the section.
  const void* section = nullptr;  // Any address in the segment section that it reads.
  unsigned round_trips = 4;       // Copies and launches.
  uint64_t held_bytes = 0;        // Inputs that the CPU would first have to fetch from the GPU.
  double setup_steps = 0;         // That only the GPU's method takes.
};

// What a GPU and the CPU beside it were measured to take, in seconds.
struct Calibration {
  double round_trip = 0;
  double copied_byte = 0;
  double cpu_step = 0;       // With all threads at work.
  double gpu_step = 0;       // Likewise.
  double gpu_lone_step = 0;  // Of one thread, which bounds a small batch.

  double cpu_seconds(const Work& work) const {
    return static_cast<double>(work.items) * work.steps_per_item * cpu_step +
           static_cast<double>(work.held_bytes) * copied_byte;
  }
  // With its section resident.
  double gpu_seconds(const Work& work) const {
    return work.round_trips * round_trip + static_cast<double>(work.copied_bytes) * copied_byte +
           work.setup_steps * gpu_step +
           work.steps_per_item * larger(static_cast<double>(work.items) * gpu_step, gpu_lone_step);
  }
};

// Takes some tens of milliseconds, and `table_bytes` of the device's memory.
Calibration calibrate(Device& device, uint64_t table_bytes);

// Follows a chain of dependent loads at scattered places in a table.
struct ProbeKernel {
  static constexpr uint64_t kGrain = 1024;

  Span<const uint64_t> table;  // Its size is a power of two.
  uint64_t steps;
  Span<uint64_t> ends;

  ZG_PORTABLE void operator()(uint64_t i) const {
    uint64_t at = i;
    for (uint64_t step = 0; step < steps; ++step) {
      at = (at + 1 + table[at >> 24 & (table.size - 1)]) * 0x9E3779B97F4A7C15;
    }
    ends[i] = at;
  }
};

}  // namespace zipgraph::gpu
