#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>
#include <typeinfo>

#include "base/budget.h"
#include "base/portable.h"

namespace zipgraph::gpu {

class Accelerator;

// One launch with the kernel's type erased, which keeps Thrust out of headers.
struct KernelCall {
  const std::type_info* type;
  const void* kernel;
  size_t kernel_bytes;
  void (*run_on_host)(const void* kernel, Range items);  // Null for a cooperative kernel.
  uint64_t count;
  uint64_t grain;  // The number of items that one CPU task takes.
};

// Where kernels run. Every method is thread-safe, and has finished its work when it returns.
class Device {
 public:
  virtual ~Device() = default;

  virtual std::string_view name() const = 0;
  // Whether kernels read and write ordinary host memory, so that nothing needs copying.
  virtual bool is_host() const = 0;
  // Returns this device as an Accelerator, or null if is_host().
  virtual Accelerator* accelerator() { return nullptr; }

  virtual void* allocate(uint64_t bytes) = 0;
  virtual void release(void* memory) noexcept = 0;
  virtual void upload(void* device_memory, const void* host_memory, uint64_t bytes) = 0;
  virtual void download(void* host_memory, const void* device_memory, uint64_t bytes) = 0;

  virtual void run(const KernelCall& call, const Budget& budget) = 0;
  // Replaces each value by the sum of those before it, and returns the total.
  virtual uint64_t exclusive_scan(Span<uint64_t> values) = 0;
  // Sorts `count` keys of `key_words` words each; see gpu/sort/sort.h.
  virtual void sort(uint64_t* keys, uint64_t count, unsigned key_words) = 0;
};

enum class DeviceChoice { automatic, cpu, cuda };

// Returns the CPU device, which runs kernels through Thrust on oneTBB's threads.
Device& cpu_device();

// Returns the chosen device. Without a GPU, `automatic` falls back to the CPU; `cuda` throws an
// error that says why there is no GPU. The first call that finds a GPU sets its memory budget (0
// for most of its memory), and the function that is warned of its failures, for the life of the
// process.
Device& open_device(DeviceChoice choice, uint64_t memory_bytes = 0,
                    const std::function<void(std::string_view)>& warn = {});

// Sets the number of CPU threads that run kernels and tasks in this process; 0 means all. Call it
// before any work starts.
void set_thread_count(unsigned threads);
unsigned thread_count();

// Calls task(0) to task(count - 1) on those threads, for host code that is not a kernel. Rethrows a
// task's exception.
void run_tasks(uint64_t count, const std::function<void(uint64_t)>& task);

// A device, and the budget that limits work on it.
struct Context {
  Device& device;
  Budget& budget;
};

// Calls kernel(i) for each i below `count`, in any order and in parallel.
//
// A kernel is a trivially copyable struct of views whose ZG_PORTABLE call operator is its one
// body, for host and device. It is listed in gpu/kernel_list.h, so that nvcc compiles it. On the
// CPU, up to Kernel::kGrain items run inline on the calling thread, and the budget is checked
// after each grain.
template <typename Kernel>
void launch(const Context& context, uint64_t count, const Kernel& kernel) {
  static_assert(std::is_trivially_copyable_v<Kernel>);
  constexpr auto run_on_host = [](const void* erased, Range items) {
    const Kernel& body = *static_cast<const Kernel*>(erased);
    for (uint64_t i = items.begin; i < items.end; ++i) body(i);
  };
  if (count == 0) return;
  context.device.run({&typeid(Kernel), &kernel, sizeof kernel, run_on_host, count, Kernel::kGrain},
                     context.budget);
}

}  // namespace zipgraph::gpu
