#pragma once

#include <string>

#include "base/error.h"
#include "gpu/device.h"

namespace zipgraph::gpu {

// A failure of a GPU, after which the same work can be done on the CPU.
class DeviceError : public Error {
 public:
  enum class Cause {
    out_of_memory,
    fault,   // Later calls may succeed.
    lost,    // Every later call in this process will fail.
    absent,  // There is no GPU to open, which is normal.
  };

  DeviceError(Cause cause, const std::string& message)
      : Error(ErrorCode::unavailable, message), cause_(cause) {}
  Cause cause() const { return cause_; }

 private:
  Cause cause_;
};

// The bare operations of a processor that has its own memory. Budgets, pooling, residency and
// dispatch are Accelerator's, so that they are the same code on a GPU and on the tests' device.
//
// Every method is thread-safe, has finished when it returns, and fails with a DeviceError.
class Driver {
 public:
  virtual ~Driver() = default;

  virtual std::string_view name() const = 0;
  // Describes the hardware in a form that is shown to users.
  virtual std::string description() const = 0;
  // Returns the memory budget to use if the user sets none.
  virtual uint64_t usable_bytes() = 0;
  // Returns the size of the device's largest cache, which on a GPU is its L2.
  virtual uint64_t cache_bytes() const = 0;

  enum class Use { buffer, section };

  // Returns null when there is no room. `bytes` must not be 0.
  virtual void* allocate(uint64_t bytes, Use use) = 0;
  virtual void release(void* memory) noexcept = 0;
  virtual void upload(void* device_memory, const void* host_memory, uint64_t bytes) = 0;
  virtual void download(void* host_memory, const void* device_memory, uint64_t bytes) = 0;

  virtual void run(const KernelCall& call) = 0;
  // These take their temporary memory from `owner`, and must be given at least one item.
  virtual void exclusive_scan(Span<uint64_t> values, Device& owner) = 0;
  virtual void sort(uint64_t* keys, uint64_t count, unsigned key_words, Device& owner) = 0;
};

}  // namespace zipgraph::gpu
