#pragma once

#include "base/portable.h"

// Relaxed atomic operations for kernels. The end of a launch orders everything.
namespace zipgraph::gpu {

ZG_PORTABLE inline uint64_t atomic_read(const uint64_t& word) {
#ifdef __CUDA_ARCH__
  return *static_cast<const volatile uint64_t*>(&word);
#else
  return __atomic_load_n(&word, __ATOMIC_RELAXED);
#endif
}

// These three return the word's previous value.
ZG_PORTABLE inline uint64_t atomic_add(uint64_t& word, uint64_t amount) {
#ifdef __CUDA_ARCH__
  return atomicAdd(reinterpret_cast<unsigned long long*>(&word), amount);
#else
  return __atomic_fetch_add(&word, amount, __ATOMIC_RELAXED);
#endif
}

ZG_PORTABLE inline uint64_t atomic_or(uint64_t& word, uint64_t bits) {
#ifdef __CUDA_ARCH__
  return atomicOr(reinterpret_cast<unsigned long long*>(&word), bits);
#else
  return __atomic_fetch_or(&word, bits, __ATOMIC_RELAXED);
#endif
}

// Sets the word only if it is zero.
ZG_PORTABLE inline uint64_t atomic_claim(uint64_t& word, uint64_t value) {
#ifdef __CUDA_ARCH__
  return atomicCAS(reinterpret_cast<unsigned long long*>(&word), 0, value);
#else
  uint64_t was = 0;
  __atomic_compare_exchange_n(&word, &was, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
  return was;
#endif
}

}  // namespace zipgraph::gpu
