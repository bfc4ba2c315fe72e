#include "gpu/devices/calibration.h"

#include <bit>
#include <numeric>

#include "gpu/runtime/buffer.h"

namespace zipgraph::gpu {
namespace {

constexpr uint64_t kHostTableBytes = uint64_t{32} << 20;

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

// Each run follows new chains, since the cache still holds the ones that came before.
double seconds_to_probe(const Context& context, uint64_t chains, ProbeKernel kernel) {
  return seconds_for([&] {
    kernel.first_chain += kernel.ends.size;
    launch(context, chains, kernel);
  });
}

}  // namespace

uint64_t calibration_bytes(uint64_t cache_bytes, uint64_t budget_bytes) {
  constexpr uint64_t kTimesTheCache = 8;
  return std::min(std::bit_ceil(std::max(kTimesTheCache * cache_bytes, kHostTableBytes)),
                  std::bit_floor(budget_bytes / 2));
}

Calibration calibrate(Device& device, uint64_t table_bytes) {
  // The chains are short, so that a CPU overlaps them as the real kernels' prefetching does.
  constexpr uint64_t kSteps = 4;
  constexpr uint64_t kLoneSteps = 1024;
  Budget budget;
  const Context gpu = {device, budget};
  const uint64_t words = std::bit_floor(std::max<uint64_t>(table_bytes / 8, 64));
  std::vector<uint64_t> table(std::min(words, kHostTableBytes / 8));
  std::iota(table.begin(), table.end(), 0);
  std::vector<uint64_t> ends(table.size() / 16);
  const Buffer<uint64_t> device_table(gpu, words);
  const Buffer<uint64_t> device_ends(gpu, ends.size());
  const auto upload_at = [&](uint64_t word) {
    device.upload(device_table.span().data + word, table.data(), table.size() * 8);
  };
  const auto on_gpu = [&](uint64_t chains, uint64_t steps) {
    return seconds_to_probe(gpu, chains, {device_table.span(), steps, device_ends.span()});
  };
  const auto all_steps = static_cast<double>(ends.size() * kSteps);

  Calibration found;
  found.copied_byte = seconds_for([&] { upload_at(0); }) / static_cast<double>(table.size() * 8);
  for (uint64_t word = table.size(); word < words; word += table.size()) upload_at(word);
  found.round_trip = on_gpu(1, 0);
  found.gpu_lone_step = on_gpu(1, kLoneSteps) / kLoneSteps;
  found.gpu_step = on_gpu(ends.size(), kSteps) / all_steps;
  const ProbeKernel on_cpu = {{table.data(), table.size()}, kSteps, {ends.data(), ends.size()}};
  found.cpu_step = seconds_to_probe({cpu_device(), budget}, ends.size(), on_cpu) / all_steps;
  return found;
}

}  // namespace zipgraph::gpu
