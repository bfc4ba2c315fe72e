#pragma once

#include <cstdint>

#include "base/portable.h"

// Operations on single words, and on bit fields within arrays of words.
namespace zipgraph::layout {

ZG_PORTABLE inline unsigned count_ones(uint64_t word) {
#ifdef __CUDA_ARCH__
  return __popcll(word);
#else
  return __builtin_popcountll(word);
#endif
}

// Returns the position of the lowest set bit. `word` must not be zero.
ZG_PORTABLE inline unsigned lowest_one(uint64_t word) {
#ifdef __CUDA_ARCH__
  return __ffsll(static_cast<long long>(word)) - 1;
#else
  return __builtin_ctzll(word);
#endif
}

// Returns the number of bits needed to write `value`, which is 0 for 0.
ZG_PORTABLE inline unsigned width_of(uint64_t value) {
#ifdef __CUDA_ARCH__
  return 64 - __clzll(static_cast<long long>(value));
#else
  return value == 0 ? 0 : 64 - __builtin_clzll(value);
#endif
}

// Returns a mask of the low `width` bits, for widths 0 to 64.
ZG_PORTABLE inline uint64_t low_mask(unsigned width) {
  return (uint64_t{width < 64} << (width & 63)) - 1;
}

// Does what select_in_word() does, by a binary search that needs no special instruction.
ZG_PORTABLE inline unsigned select_by_halving(uint64_t word, unsigned rank) {
  unsigned position = 0;
  for (unsigned half = 32; half != 0; half /= 2) {
    const unsigned below = count_ones((word >> position) & low_mask(half));
    const bool above = rank >= below;
    position += above ? half : 0;
    rank -= above ? below : 0;
  }
  return position;
}

// Whether this CPU has a fast PDEP instruction.
extern const bool kHasFastBitDeposit;

// Returns the position of the set bit that has `rank` set bits below it.
ZG_PORTABLE inline unsigned select_in_word(uint64_t word, unsigned rank) {
#if defined(__x86_64__) && !defined(__CUDA_ARCH__)
  if (kHasFastBitDeposit) {
    uint64_t one = 0;
    asm("pdep %2, %1, %0" : "=r"(one) : "r"(uint64_t{1} << rank), "r"(word));
    return lowest_one(one);
  }
#endif
  return select_by_halving(word, rank);
}

// Returns the `width` bits that start at bit `offset`. It loads two aligned words, since a device
// faults on any other load. So the array must reach one word past the word that holds bit `offset`;
// BitWriter pads it.
ZG_PORTABLE inline uint64_t read_bits(const uint64_t* words, uint64_t offset, unsigned width) {
  const uint64_t* at = words + offset / 64;
  const unsigned shift = offset % 64;
  return (at[0] >> shift | at[1] << 1 << (63 - shift)) & low_mask(width);
}

}  // namespace zipgraph::layout
