#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "gpu/sort/sort.h"

// Stehle and Jacobsen's hybrid radix sort. Counting sorts split large buckets by their most
// significant digit, back and forth between two arrays, until each is small enough for a local sort
// in fast memory. No pass is stable, and none needs to be.
namespace zipgraph::gpu {

inline constexpr unsigned kRadixBits = 8;
inline constexpr unsigned kRadix = 1U << kRadixBits;

// Some bits of one word of a key.
struct Digit {
  uint32_t word = 0;
  uint32_t shift = 0;
  uint32_t mask = 0;  // 0 when the keys are all equal.

  ZG_PORTABLE uint32_t of(const uint64_t* key) const {
    return static_cast<uint32_t>(key[word] >> shift) & mask;
  }
};

// Returns a digit of up to `bits` bits, starting at the first bit in which keys differ. So a prefix
// that they share, such as the source of a hub's edges, costs no pass.
Digit leading_digit(const uint64_t* differences, unsigned key_words, unsigned bits);

// The part of a bucket that one task or thread block takes.
struct KeyBlock {
  Range keys;
  uint64_t bucket_begin;
  Digit digit;
};

// The steps of the sort, as one kind of processor does them. Side 0 is the array to be sorted, and
// side 1 is a spare array of the same size.
class RadixPasses {
 public:
  virtual ~RadixPasses() = default;

  // These two return the most keys in a KeyBlock, and in a range for sort_locally().
  virtual uint64_t block_keys() const = 0;
  virtual uint64_t local_keys() const = 0;
  // Returns, for each block, the bits in which its keys differ from their bucket's first, at least
  // up to the first word that has any.
  virtual std::vector<Key<kMaxKeyWords>> differences(int side,
                                                     std::span<const KeyBlock> blocks) = 0;
  // Returns kRadix counts for each block, one for each value of its digit.
  virtual std::vector<uint64_t> histograms(int side, std::span<const KeyBlock> blocks) = 0;
  // Moves keys to the other side. `offsets` says where each block's keys with each digit go.
  virtual void scatter(int side, std::span<const KeyBlock> blocks,
                       std::span<const uint64_t> offsets) = 0;
  // Leaves each range sorted on side 0.
  virtual void sort_locally(int side, std::span<const Range> ranges) = 0;
};

void radix_sort(RadixPasses& passes, uint64_t count);

// Sorts on the CPU's threads, with the caches as fast memory. Takes as much memory again as the
// keys.
void radix_sort_on_host(uint64_t* words, uint64_t count, unsigned key_words);

// Sorts keys that are in an Accelerator's memory, by cooperative kernels. Takes as much of that
// memory again as the keys.
void radix_sort_in_blocks(const Context& context, uint64_t* words, uint64_t count,
                          unsigned key_words);

}  // namespace zipgraph::gpu
