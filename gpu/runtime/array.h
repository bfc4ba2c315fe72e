#pragma once

#include <memory>
#include <optional>
#include <span>

#include "gpu/devices/calibration.h"
#include "gpu/runtime/buffer.h"

namespace zipgraph::gpu {

// An array that one operator hands to the next. It stays where it was made, and is copied only when
// it is first asked for on the other side, which can throw a DeviceError: see pipeline(). Copies
// and slices share their items. Not thread-safe.
template <typename T>
class Array {
 public:
  Array() = default;
  // The items start uninitialised.
  Array(const Context& on, uint64_t size)
      : store_(std::make_shared<Store>(Store{{cpu_device(), on.budget}})), part_{0, size} {
    store_->side(on).emplace(on, size);
  }
  static Array copy_of(Budget& budget, std::span<const T> items) {
    Array array({cpu_device(), budget}, items.size());
    array.store_->host->upload(items);
    return array;
  }

  uint64_t size() const { return part_.size(); }
  Array slice(Range part) const {
    Array sliced = *this;
    sliced.part_ = {part_.begin + part.begin, part_.begin + part.end};
    return sliced;
  }

  // Returns the items on the device where the array was made. Use this only to fill them, before
  // they are asked for on another device.
  Span<T> span() { return part_of(store_->host ? *store_->host : *store_->device); }
  Span<const T> on(const Context& context) const {
    if (size() == 0) return {};
    if (!store_->side(context)) store_->copy_to(context);
    return part_of(*store_->side(context));
  }
  std::span<const T> on_host() const {
    return {size() == 0 ? nullptr : on(store_->cpu).data, size()};
  }
  std::vector<T> to_vector() const {
    const std::span<const T> items = on_host();
    return {items.begin(), items.end()};
  }

  bool is_on_host() const { return size() == 0 || store_->host; }
  // Adds to `work` the copy that the CPU or the GPU would need in order to read this array.
  void add_copy_cost(Work& work) const {
    if (size() == 0) return;
    if (!store_->device) work.copied_bytes += size() * sizeof(T);
    if (!store_->host) work.fetched_bytes += size() * sizeof(T);
  }

 private:
  struct Store {
    Context cpu;
    std::optional<Buffer<T>> host;
    std::optional<Buffer<T>> device;

    std::optional<Buffer<T>>& side(const Context& on) {
      return on.device.is_host() ? host : device;
    }
    void copy_to(const Context& on) {
      Buffer<T> copy(on, host ? host->size() : device->size());
      if (host) {
        copy.upload({host->span().data, copy.size()});
      } else {
        device->download({copy.span().data, copy.size()});
      }
      side(on) = std::move(copy);
    }
  };

  Span<T> part_of(const Buffer<T>& buffer) const {
    return {buffer.span().data + part_.begin, size()};
  }

  std::shared_ptr<Store> store_;
  Range part_;
};

}  // namespace zipgraph::gpu
