#include "gpu/devices/calibration.h"

#include <bit>
#include <numeric>

#include "gpu/runtime/buffer.h"

namespace zipgraph::gpu {
namespace {

// Returns the shortest time of a few runs, since the first pays for loading the kernel.
double seconds_for(const std::function<void()>& work) {
  double least = 1e9;
  for (int run = 0; run < 3; ++run) {
    const auto started = Budget::Clock::now();
    work();
    least = std::min(least, std::chrono::duration<double>(Budget::Clock::now() - started).count());
  }
  return least;
}

}  // namespace

Calibration calibrate(Device& device, uint64_t table_bytes) {
  // The chains are short, so that a CPU overlaps them as the real kernels' prefetching does.
  constexpr uint64_t kSteps = 4;
  constexpr uint64_t kLoneSteps = 1024;
  Budget budget;
  const Context gpu = {device, budget};
  std::vector<uint64_t> table(std::bit_floor(std::max<uint64_t>(table_bytes / 8, 64)));
  std::iota(table.begin(), table.end(), 0);
  std::vector<uint64_t> ends(table.size() / 16);
  Buffer<uint64_t> device_table(gpu, table.size());
  const Buffer<uint64_t> device_ends(gpu, ends.size());
  const auto on_gpu = [&](uint64_t items, uint64_t steps) {
    return seconds_for(
        [&] { launch(gpu, items, ProbeKernel{device_table.span(), steps, device_ends.span()}); });
  };
  const auto all_steps = static_cast<double>(ends.size() * kSteps);

  Calibration found;
  found.copied_byte =
      seconds_for([&] { device_table.upload(table); }) / static_cast<double>(table.size() * 8);
  found.round_trip = on_gpu(1, 0);
  found.gpu_lone_step = on_gpu(1, kLoneSteps) / kLoneSteps;
  found.gpu_step = on_gpu(ends.size(), kSteps) / all_steps;
  const ProbeKernel on_cpu = {{table.data(), table.size()}, kSteps, {ends.data(), ends.size()}};
  found.cpu_step =
      seconds_for([&] { launch({cpu_device(), budget}, ends.size(), on_cpu); }) / all_steps;
  return found;
}

}  // namespace zipgraph::gpu
