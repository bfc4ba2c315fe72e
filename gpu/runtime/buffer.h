#pragma once

#include <memory>
#include <span>
#include <vector>

#include "gpu/device.h"

namespace zipgraph::gpu {

// Uninitialised memory on a device, counted against the budget.
template <typename T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer(const Context& context, uint64_t size)
      : reservation_(context.budget, size * sizeof(T)),
        memory_(static_cast<T*>(context.device.allocate(size * sizeof(T))), {&context.device}),
        size_(size) {}

  uint64_t size() const { return size_; }
  Span<T> span() const { return {memory_.get(), size_}; }

  // Copies the first host.size() items.
  void upload(std::span<const T> host) {
    device().upload(memory_.get(), host.data(), host.size_bytes());
  }
  void download(std::span<T> host) const {
    device().download(host.data(), memory_.get(), host.size_bytes());
  }
  std::vector<T> to_vector() const {
    std::vector<T> host(size_);
    download(host);
    return host;
  }

 private:
  struct Release {
    Device* device;
    void operator()(T* memory) const { device->release(memory); }
  };
  Device& device() const { return *memory_.get_deleter().device; }

  Reservation reservation_;
  std::unique_ptr<T, Release> memory_;
  uint64_t size_;
};

}  // namespace zipgraph::gpu
