#pragma once

#include <array>
#include <optional>

#include "base/mutex.h"
#include "gpu/devices/calibration.h"
#include "gpu/devices/device_memory.h"
#include "gpu/sort/sort.h"

namespace zipgraph::gpu {

struct AcceleratorOptions {
  uint64_t memory_bytes = 0;  // 0 leaves it to the driver.
  bool pools_memory = true;
  std::optional<Calibration> calibration;  // If absent, the device is measured.
  std::function<void(std::string_view)> warn;
  // The first sort of at least four times this many keys times the driver's sort and the radix sort
  // on this many, by `clock`. Later sorts use the faster one.
  uint64_t timed_sort_keys = uint64_t{1} << 22;
  std::function<Budget::Clock::time_point()> clock = Budget::Clock::now;
};

// A device with memory of its own, such as a GPU. It also decides which work is worth running there
// rather than on the CPU. Thread-safe.
class Accelerator final : public Device {
 public:
  // The self-test changes these, so as to reach every kernel.
  struct Policy {
    bool takes_all_work = false;
    bool runs_warps = true;  // Whether operators use their cooperative kernels.
  };
  struct Counters {
    std::atomic<uint64_t> operators = 0;
    std::atomic<uint64_t> declined_operators = 0;  // Left to the CPU as quicker.
    std::atomic<uint64_t> failed_operators = 0;    // Done again on the CPU.
  };

  Accelerator(std::unique_ptr<Driver> driver, AcceleratorOptions options);

  // Returns the CPU's name once the device is lost, since all work then runs there.
  std::string_view name() const override;
  bool is_host() const override { return false; }
  Accelerator* accelerator() override { return this; }

  void* allocate(uint64_t bytes) override { return memory_.allocate(bytes); }
  void release(void* memory) noexcept override { memory_.release(memory); }
  void upload(void* device_memory, const void* host_memory, uint64_t bytes) override;
  void download(void* host_memory, const void* device_memory, uint64_t bytes) override;
  void run(const KernelCall& call, const Budget& budget) override;
  uint64_t exclusive_scan(Span<uint64_t> values) override;
  // Uses the driver's sort, unless the first large sort found radix_sort_in_blocks() to be faster.
  void sort(uint64_t* keys, uint64_t count, unsigned key_words) override;

  // Returns what accept() would decide now, and changes nothing.
  bool would_accept(const Work& work) const;
  // Decides whether `work` runs on this device. A section that is not resident earns credit for the
  // time that the device would have saved, and is copied once that credit covers the copy. This
  // costs at worst twice as much as the best choice.
  bool accept(const Work& work);
  // Logs the failure. After a fault, work is declined for a time that doubles with each further
  // fault. Once the device is lost, work is declined for good.
  void report(const Work& work, const DeviceError& error);
  bool is_lost() const { return is_lost_; }

  Driver& driver() { return *driver_; }
  DeviceMemory& memory() { return memory_; }
  const Calibration& calibration() const { return calibration_; }
  const Counters& counters() const { return counters_; }
  // Must be set only while no work runs.
  Policy policy;
  // Is called with each launch, from any thread. Must be set only while no work runs.
  std::function<void(const KernelCall&)> on_launch;

 private:
  enum class Sorter : uint8_t { unmeasured, driver, radix };
  struct Decision {
    bool accepts = false;
    const char* section = nullptr;  // The section that is credited with `saving`, if any.
    double saving = 0;
  };

  Decision decide(const Work& work) const;
  void give_up(const Work& work, const DeviceError& error);
  Sorter time_sorters(const uint64_t* keys, unsigned key_words);

  std::unique_ptr<Driver> driver_;
  std::function<void(std::string_view)> warn_;
  uint64_t timed_sort_keys_;
  std::function<Budget::Clock::time_point()> clock_;
  DeviceMemory memory_;
  Calibration calibration_;
  Counters counters_;
  std::atomic<bool> is_lost_ = false;
  std::array<std::atomic<Sorter>, kMaxKeyWords> sorters_ = {};

  mutable Mutex mutex_;
  std::unordered_map<const char*, double> credits_ ZG_GUARDED_BY(mutex_);
  Budget::Clock::time_point backoff_until_ ZG_GUARDED_BY(mutex_);
  Budget::Clock::duration backoff_ ZG_GUARDED_BY(mutex_) = {};
  Budget::Clock::time_point next_warning_ ZG_GUARDED_BY(mutex_);
};

}  // namespace zipgraph::gpu
