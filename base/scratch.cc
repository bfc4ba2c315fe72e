#include "base/scratch.h"

#include <fcntl.h>
#include <sys/mman.h>

#include <cerrno>
#include <cstdlib>

#include "base/error.h"

namespace zipgraph {
namespace {

constexpr size_t kGranuleBytes = size_t{64} << 10;
constexpr size_t kHugePageBytes = size_t{2} << 20;

void* checked_mapping(void* address, size_t bytes) {
  if (address == MAP_FAILED) {
    fail(ErrorCode::resource_limit, "cannot map {} bytes of working memory", bytes);
  }
  return address;
}

void* remap(void* address, size_t old_bytes, size_t bytes) {
#ifdef __SANITIZE_THREAD__
  // ThreadSanitizer does not see mremap, and forgets earlier accesses to an address only when that
  // is mapped again.
  void* place = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return ::mremap(address, old_bytes, bytes, MREMAP_MAYMOVE | MREMAP_FIXED,
                  checked_mapping(place, bytes));
#else
  return ::mremap(address, old_bytes, bytes, MREMAP_MAYMOVE);
#endif
}

}  // namespace

ScratchBuffer& ScratchBuffer::operator=(ScratchBuffer&& other) noexcept {
  std::swap(space_, other.space_);
  std::swap(data_, other.data_);
  std::swap(capacity_, other.capacity_);
  std::swap(file_, other.file_);
  return *this;
}

ScratchBuffer::~ScratchBuffer() {
  if (data_ == nullptr) return;
  ::munmap(data_, capacity_);
  if (!spilled()) space_->used_bytes_ -= capacity_;
}

void ScratchBuffer::reserve(size_t bytes) {
  if (bytes <= capacity_) return;
  bytes = (bytes + kGranuleBytes - 1) / kGranuleBytes * kGranuleBytes;
  const size_t added = bytes - capacity_;
  if (spilled()) {
    allocate_file(file_, capacity_, bytes);
  } else if (space_->used_bytes_ + added > space_->memory_bytes_) {
    return spill(bytes);
  }
  data_ = checked_mapping(data_ == nullptr ? ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                                                    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                                           : remap(data_, capacity_, bytes),
                          bytes);
  capacity_ = bytes;
  if (spilled()) return;
  space_->used_bytes_ += added;
  if (bytes >= 2 * kHugePageBytes) ::madvise(data_, bytes, MADV_HUGEPAGE);
}

void ScratchBuffer::spill(size_t bytes) {
  std::string path = space_->directory_ + "/scratch-XXXXXX";
  ScratchBuffer on_disk(*space_);
  on_disk.file_ = Descriptor(::mkostemp(path.data(), O_CLOEXEC));
  if (!on_disk.spilled()) fail_system(errno, "create a scratch file in", space_->directory_);
  ::unlink(path.c_str());
  allocate_file(on_disk.file_, 0, bytes);
  on_disk.data_ = checked_mapping(
      ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, on_disk.file_.get(), 0), bytes);
  on_disk.capacity_ = bytes;
  if (capacity_ != 0) std::memcpy(on_disk.data_, data_, capacity_);
  *this = std::move(on_disk);
}

// Takes the disk space now, since writing through a mapping to a full disk raises SIGBUS.
void ScratchBuffer::allocate_file(const Descriptor& file, size_t from, size_t to) {
  const int error =
      ::posix_fallocate(file.get(), static_cast<off_t>(from), static_cast<off_t>(to - from));
  if (error != 0) fail_system(error, "grow a scratch file in", space_->directory_);
  space_->spilled_bytes_ += to - from;
}

}  // namespace zipgraph
