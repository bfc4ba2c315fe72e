#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <type_traits>
#include <utility>

#include "base/descriptor.h"

namespace zipgraph {

// Working memory that spills to disk. Its buffers are anonymous memory while together they fit
// `memory_bytes`; one that would not fit moves to a mapped, nameless file in `directory`, which the
// kernel pages out and which vanishes with the process. The space must outlive its buffers.
// Thread-safe.
class ScratchSpace {
 public:
  ScratchSpace(std::string directory, uint64_t memory_bytes)
      : directory_(std::move(directory)), memory_bytes_(memory_bytes) {}

  uint64_t memory_bytes() const { return memory_bytes_; }
  uint64_t spilled_bytes() const { return spilled_bytes_; }  // The total since construction.

 private:
  friend class ScratchBuffer;

  std::string directory_;
  uint64_t memory_bytes_;
  std::atomic<uint64_t> used_bytes_ = 0;
  std::atomic<uint64_t> spilled_bytes_ = 0;
};

// Page-aligned bytes, zero until written.
class ScratchBuffer {
 public:
  explicit ScratchBuffer(ScratchSpace& space) : space_(&space) {}
  ScratchBuffer(ScratchBuffer&& other) noexcept : space_(other.space_) { *this = std::move(other); }
  ScratchBuffer& operator=(ScratchBuffer&& other) noexcept;
  ~ScratchBuffer();

  // Keeps the contents, but may move them. Throws storage_full when the disk cannot hold them.
  void reserve(size_t bytes);
  void* data() const { return data_; }
  size_t capacity() const { return capacity_; }
  bool spilled() const { return file_.get() >= 0; }

 private:
  void spill(size_t bytes);
  void allocate_file(const Descriptor& file, size_t from, size_t to);

  ScratchSpace* space_;
  void* data_ = nullptr;
  size_t capacity_ = 0;
  Descriptor file_;
};

// A vector in scratch space that only grows. New items are zero.
template <typename T>
class ScratchVector {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  explicit ScratchVector(ScratchSpace& space, size_t size = 0) : buffer_(space) { grow_to(size); }

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  bool spilled() const { return buffer_.spilled(); }
  T* data() const { return static_cast<T*>(buffer_.data()); }
  T* begin() const { return data(); }
  T* end() const { return data() + size_; }
  T& operator[](size_t i) const { return data()[i]; }
  std::span<T> span() const { return {data(), size_}; }

  void grow_to(size_t size) {
    if (size * sizeof(T) > buffer_.capacity()) {
      buffer_.reserve(std::max(size * sizeof(T), buffer_.capacity() + buffer_.capacity() / 4));
    }
    size_ = std::max(size_, size);
  }
  void push_back(T item) {
    grow_to(size_ + 1);
    data()[size_ - 1] = item;
  }
  void append(std::span<const T> items) {
    if (items.empty()) return;
    grow_to(size_ + items.size());
    std::memcpy(end() - items.size(), items.data(), items.size_bytes());
  }
  // Empties the vector and gives its memory back.
  void release() {
    const ScratchBuffer old = std::move(buffer_);
    size_ = 0;
  }

 private:
  ScratchBuffer buffer_;
  size_t size_ = 0;
};

}  // namespace zipgraph
