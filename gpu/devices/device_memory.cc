#include "gpu/devices/device_memory.h"

#include <algorithm>
#include <bit>

namespace zipgraph::gpu {
namespace {

constexpr size_t kMaxPooledBuffers = 1024;

// Rounds up to one of four sizes for each power of two, so that a buffer wastes under a quarter and
// is likely to fit again.
uint64_t size_class(uint64_t bytes) {
  const uint64_t step = std::max<uint64_t>(std::bit_floor(bytes) / 4, 512);
  return divide_up(bytes, step) * step;
}

}  // namespace

DeviceMemory::~DeviceMemory() {
  while (free_something()) {
  }
}

void* DeviceMemory::allocate(uint64_t bytes) {
  if (bytes == 0) return nullptr;
  if (pools_ && bytes <= budget_bytes_) bytes = size_class(bytes);
  const MutexLock lock(mutex_);
  void* memory = nullptr;
  if (const auto pooled = pool_.find(bytes); pooled != pool_.end()) {
    memory = pooled->second;
    usage_.pooled_bytes -= bytes;
    pool_.erase(pooled);
  } else {
    memory = take_from_driver(bytes, Driver::Use::buffer);
  }
  sizes_.emplace(memory, bytes);
  return memory;
}

void DeviceMemory::release(void* memory) noexcept {
  if (memory == nullptr) return;
  const MutexLock lock(mutex_);
  const uint64_t bytes = sizes_.extract(memory).mapped();
  pool_.emplace(bytes, memory);
  usage_.pooled_bytes += bytes;
  while (!pool_.empty() &&
         (!pools_ || pool_.size() > kMaxPooledBuffers || usage_.pooled_bytes > budget_bytes_ / 4)) {
    free_pooled();
  }
}

std::shared_ptr<const ResidentSection> DeviceMemory::hold(const layout::OpenSection& section) {
  MutexLock lock(mutex_);
  const std::pair key(section.file_serial, section.bytes.data());
  if (!sections_.contains(key)) {
    for (auto other = sections_.begin(); other != sections_.end();) {
      const bool is_dead = other->second.use_count() == 1 && !layout::is_open(other->first.first);
      other = is_dead ? evict(other) : std::next(other);
    }
    auto made = std::make_shared<Entry>();
    made->host = section.bytes;
    made->device = static_cast<char*>(take_from_driver(section.bytes.size(), Driver::Use::section));
    usage_.resident_bytes += section.bytes.size();
    ++usage_.section_uploads;
    sections_.emplace(key, std::move(made));
  }
  std::shared_ptr<Entry> entry = sections_.at(key);
  entry->last_use = ++clock_;
  lock.unlock();

  // Only threads that want this section wait for its copy. If the copy fails, the next one retries.
  const MutexLock copying(entry->copying);
  if (!entry->is_copied) driver_.upload(entry->device, entry->host.data(), entry->host.size());
  entry->is_copied = true;
  return entry;
}

bool DeviceMemory::is_resident(const layout::OpenSection& section) const {
  const MutexLock lock(mutex_);
  return sections_.contains({section.file_serial, section.bytes.data()});
}

DeviceMemory::Usage DeviceMemory::usage() const {
  const MutexLock lock(mutex_);
  return usage_;
}

// Other processes share the GPU, so the driver may refuse what the budget allows.
void* DeviceMemory::take_from_driver(uint64_t bytes, Driver::Use use) {
  while (bytes <= budget_bytes_) {
    if (usage_.used_bytes + bytes <= budget_bytes_) {
      if (void* memory = driver_.allocate(bytes, use)) {
        usage_.used_bytes += bytes;
        return memory;
      }
    }
    if (!free_something()) break;
  }
  throw DeviceError(DeviceError::Cause::out_of_memory,
                    fmt::format("no room for {} bytes on the device, where {} of {} are in use",
                                bytes, usage_.used_bytes, budget_bytes_));
}

bool DeviceMemory::free_something() {
  if (!pool_.empty()) {
    free_pooled();
    return true;
  }
  auto oldest = sections_.end();
  for (auto at = sections_.begin(); at != sections_.end(); ++at) {
    // A new holder needs the lock, so a count of one cannot rise meanwhile.
    if (at->second.use_count() != 1) continue;
    if (oldest == sections_.end() || at->second->last_use < oldest->second->last_use) oldest = at;
  }
  if (oldest == sections_.end()) return false;
  evict(oldest);
  ++usage_.evictions;
  return true;
}

void DeviceMemory::free_pooled() {
  const auto largest = std::prev(pool_.end());
  driver_.release(largest->second);
  usage_.used_bytes -= largest->first;
  usage_.pooled_bytes -= largest->first;
  pool_.erase(largest);
}

DeviceMemory::Sections::iterator DeviceMemory::evict(Sections::iterator section) {
  driver_.release(section->second->device);
  usage_.used_bytes -= section->second->host.size();
  usage_.resident_bytes -= section->second->host.size();
  return sections_.erase(section);
}

}  // namespace zipgraph::gpu
