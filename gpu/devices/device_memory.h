#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <unordered_map>

#include "base/mutex.h"
#include "gpu/devices/driver.h"
#include "layout/section_file.h"

namespace zipgraph::gpu {

// A section's copy on the device. The copy is not evicted while a pointer to this object is held.
struct ResidentSection {
  std::string_view host;
  char* device = nullptr;
};

// A device's memory under one budget: buffers in use, a pool of released ones, and resident
// sections. To make room it empties the pool, then evicts the sections used longest ago.
// Thread-safe.
class DeviceMemory {
 public:
  struct Usage {
    uint64_t used_bytes = 0;  // Buffers in use, pooled buffers and resident sections.
    uint64_t pooled_bytes = 0;
    uint64_t resident_bytes = 0;
    uint64_t section_uploads = 0;
    uint64_t evictions = 0;
  };

  // If `pools` is false, each buffer has exactly the size asked for.
  DeviceMemory(Driver& driver, uint64_t budget_bytes, bool pools)
      : driver_(driver), budget_bytes_(budget_bytes), pools_(pools) {}
  DeviceMemory(const DeviceMemory&) = delete;
  ~DeviceMemory();

  // These two throw a DeviceError if they cannot free enough memory. hold() copies the section to
  // the device unless it is already resident.
  void* allocate(uint64_t bytes);
  std::shared_ptr<const ResidentSection> hold(const layout::OpenSection& section);
  void release(void* memory) noexcept;

  bool is_resident(const layout::OpenSection& section) const;
  uint64_t budget_bytes() const { return budget_bytes_; }
  Usage usage() const;

 private:
  struct Entry : ResidentSection {
    uint64_t last_use = 0;  // Guarded by DeviceMemory::mutex_, which no annotation here can name.
    Mutex copying;
    bool is_copied ZG_GUARDED_BY(copying) = false;
  };
  // A file's serial number comes first, since a later file may be mapped at the same address.
  using Sections = std::map<std::pair<uint64_t, const char*>, std::shared_ptr<Entry>>;

  void* take_from_driver(uint64_t bytes, Driver::Use use) ZG_REQUIRES(mutex_);
  bool free_something() ZG_REQUIRES(mutex_);
  void free_pooled() ZG_REQUIRES(mutex_);
  Sections::iterator evict(Sections::iterator section) ZG_REQUIRES(mutex_);

  Driver& driver_;
  const uint64_t budget_bytes_;
  const bool pools_;
  mutable Mutex mutex_;
  std::unordered_map<void*, uint64_t> sizes_ ZG_GUARDED_BY(mutex_);  // Of the buffers in use.
  std::multimap<uint64_t, void*> pool_ ZG_GUARDED_BY(mutex_);
  Sections sections_ ZG_GUARDED_BY(mutex_);
  uint64_t clock_ ZG_GUARDED_BY(mutex_) = 0;
  Usage usage_ ZG_GUARDED_BY(mutex_);
};

}  // namespace zipgraph::gpu
