#pragma once

#include <concepts>
#include <cstdint>

// What code needs in order to compile for both the host and a CUDA device.

#ifdef __CUDACC__
#define ZG_PORTABLE __host__ __device__
#else
#define ZG_PORTABLE
#endif

// Marks a small function of an inner loop that GCC, having used up a large unit's allowance for
// inlining, would leave as a call.
#define ZG_ALWAYS_INLINE __attribute__((always_inline)) inline

namespace zipgraph {

// A borrowed array, in host or device memory.
template <typename T>
struct Span {
  T* data = nullptr;
  uint64_t size = 0;

  ZG_PORTABLE T& operator[](uint64_t i) const { return data[i]; }
  ZG_PORTABLE T* begin() const { return data; }
  ZG_PORTABLE T* end() const { return data + size; }
  template <std::same_as<const T> Constant>
  ZG_PORTABLE operator Span<Constant>() const {
    return {data, size};
  }
};

// The half-open interval [begin, end).
struct Range {
  uint64_t begin = 0;
  uint64_t end = 0;

  ZG_PORTABLE uint64_t size() const { return end - begin; }
  ZG_PORTABLE bool empty() const { return begin >= end; }
  ZG_PORTABLE bool contains(uint64_t value) const { return begin <= value && value < end; }
  bool operator==(const Range&) const = default;
};

// Stands for a position or number that is absent.
inline constexpr uint64_t kNone = ~uint64_t{0};

template <typename T>
ZG_PORTABLE constexpr T smaller(T left, T right) {
  return right < left ? right : left;
}

template <typename T>
ZG_PORTABLE constexpr T larger(T left, T right) {
  return left < right ? right : left;
}

ZG_PORTABLE constexpr uint64_t divide_up(uint64_t dividend, uint64_t divisor) {
  return (dividend + divisor - 1) / divisor;
}

// Returns the first position in `range` at which `is_before` is false. The predicate must be true
// for a prefix of the range, and false for the rest.
#ifdef __CUDACC__
#pragma nv_exec_check_disable  // Host code passes host lambdas.
#endif
template <typename Predicate>
ZG_PORTABLE uint64_t partition_point(Range range, Predicate is_before) {
  while (range.begin < range.end) {
    const uint64_t middle = range.begin + (range.end - range.begin) / 2;
    if (is_before(middle)) {
      range.begin = middle + 1;
    } else {
      range.end = middle;
    }
  }
  return range.begin;
}

ZG_PORTABLE inline void prefetch([[maybe_unused]] const void* address) {
#ifndef __CUDA_ARCH__
  __builtin_prefetch(address);
  // GCC takes a function that only prefetches to have no effect, and drops the calls to it.
  asm volatile("");
#endif
}

}  // namespace zipgraph
