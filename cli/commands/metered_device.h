#pragma once

#include <atomic>
#include <chrono>

#include "gpu/devices/accelerator.h"
#include "net/metrics.h"

namespace zipgraph::cli {

// Forwards every call to a device, and counts the work for a server's metrics.
class MeteredDevice final : public gpu::Device {
 public:
  explicit MeteredDevice(gpu::Device& inner) : inner_(inner), is_host_(inner.is_host()) {}

  std::string_view name() const override { return inner_.name(); }
  bool is_host() const override { return is_host_; }
  gpu::Accelerator* accelerator() override { return inner_.accelerator(); }
  void* allocate(uint64_t bytes) override { return inner_.allocate(bytes); }
  void release(void* memory) noexcept override { inner_.release(memory); }
  void upload(void* to, const void* from, uint64_t bytes) override {
    inner_.upload(to, from, bytes);
    if (!is_host_) copied_bytes += bytes;
  }
  void download(void* to, const void* from, uint64_t bytes) override {
    inner_.download(to, from, bytes);
    if (!is_host_) copied_bytes += bytes;
  }

  // A launch that runs inline is too short to be worth two readings of the clock.
  void run(const gpu::KernelCall& call, const Budget& budget) override {
    if (is_host_ && call.count <= call.grain) return inner_.run(call, budget);
    timed([&] { inner_.run(call, budget); });
  }
  uint64_t exclusive_scan(Span<uint64_t> values) override { return inner_.exclusive_scan(values); }
  void sort(uint64_t* keys, uint64_t count, unsigned key_words) override {
    timed([&] { inner_.sort(keys, count, key_words); });
  }

  // This object must outlive `metrics`.
  void add_to(net::Metrics& metrics) const {
    using enum net::Metrics::Kind;
    const gpu::Accelerator* gpu = inner_.accelerator();
    metrics.add("device_is_gpu", gauge, "Whether kernels run on a GPU",
                [gpu] { return gpu != nullptr && !gpu->is_lost() ? 1 : 0; });
    metrics.add("device_is_lost", gauge, "Whether a fault has put the GPU out of use for good",
                [gpu] { return gpu != nullptr && gpu->is_lost() ? 1 : 0; });
    metrics.add("device_failures_total", counter, "Operators that failed on a GPU",
                [gpu] { return gpu != nullptr ? gpu->counters().failed_operators.load() : 0; });
    metrics.add("device_launches_total", counter,
                "Kernel launches and sorts too large to run inline",
                [this] { return launches.load(); });
    metrics.add("device_seconds_total", counter, "Time spent in them",
                [this] { return busy_nanoseconds / 1e9; });
    metrics.add("device_copied_bytes_total", counter, "Bytes copied to and from a GPU",
                [this] { return copied_bytes.load(); });
  }

  std::atomic<uint64_t> launches = 0;
  std::atomic<uint64_t> busy_nanoseconds = 0;
  std::atomic<uint64_t> copied_bytes = 0;

 private:
  template <typename Work>
  void timed(Work work) {
    const auto started = Budget::Clock::now();
    work();
    ++launches;
    busy_nanoseconds += (Budget::Clock::now() - started) / std::chrono::nanoseconds(1);
  }

  gpu::Device& inner_;
  bool is_host_;
};

}  // namespace zipgraph::cli
