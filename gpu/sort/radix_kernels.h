#pragma once

#include "gpu/runtime/atomic.h"
#include "gpu/runtime/warp.h"
#include "gpu/sort/radix_sort.h"

// The hybrid radix sort's passes on a GPU, with a thread block to each block of keys.
namespace zipgraph::gpu {

// The base of these kernels, which holds the keys that they read.
struct RadixKernel {
  static constexpr unsigned kThreads = kRadix;  // So that each digit has a thread.

  Span<const uint64_t> words;
  unsigned key_words;

  ZG_PORTABLE const uint64_t* key(uint64_t i) const { return words.data + i * key_words; }
};

// Implements RadixPasses::differences().
struct RadixDifferenceKernel : RadixKernel {
  struct Shared {
    uint64_t words[kMaxKeyWords];
  };

  Span<const KeyBlock> blocks;
  Span<Key<kMaxKeyWords>> differences;

  template <typename Thread>
  ZG_PORTABLE void operator()(Thread& thread, Shared& shared) const {
    const KeyBlock block = blocks[thread.block()];
    const unsigned rank = thread.rank();
    if (rank < kMaxKeyWords) shared.words[rank] = 0;
    thread.sync_block();
    for (unsigned word = 0; word < key_words; ++word) {
      uint64_t found = 0;
      for (uint64_t i = block.keys.begin + rank; i < block.keys.end; i += kThreads) {
        found |= key(i)[word] ^ key(block.bucket_begin)[word];
      }
      if ((found & ~atomic_read(shared.words[word])) != 0) atomic_or(shared.words[word], found);
    }
    thread.sync_block();
    if (rank < kMaxKeyWords) differences[thread.block()].words[rank] = shared.words[rank];
  }
};

// Implements RadixPasses::histograms(). One histogram serves the whole block, which only an
// unstable sort can allow.
struct RadixHistogramKernel : RadixKernel {
  struct Shared {
    uint32_t counts[kRadix];
  };

  Span<const KeyBlock> blocks;
  Span<uint64_t> histograms;

  template <typename Thread>
  ZG_PORTABLE void operator()(Thread& thread, Shared& shared) const {
    const KeyBlock block = blocks[thread.block()];
    shared.counts[thread.rank()] = 0;
    thread.sync_block();
    for (uint64_t i = block.keys.begin + thread.rank(); i < block.keys.end; i += kThreads) {
      thread.increment(shared.counts[block.digit.of(key(i))]);
    }
    thread.sync_block();
    histograms[thread.block() * kRadix + thread.rank()] = shared.counts[thread.rank()];
  }
};

// Implements RadixPasses::scatter().
struct RadixScatterKernel : RadixKernel {
  struct Shared {
    uint64_t offsets[kRadix];
    uint32_t taken[kRadix];
  };

  Span<const KeyBlock> blocks;
  Span<const uint64_t> offsets;
  Span<uint64_t> out;

  template <typename Thread>
  ZG_PORTABLE void operator()(Thread& thread, Shared& shared) const {
    const KeyBlock block = blocks[thread.block()];
    shared.offsets[thread.rank()] = offsets[thread.block() * kRadix + thread.rank()];
    shared.taken[thread.rank()] = 0;
    thread.sync_block();
    for (uint64_t i = block.keys.begin + thread.rank(); i < block.keys.end; i += kThreads) {
      const uint32_t digit = block.digit.of(key(i));
      const uint64_t place = shared.offsets[digit] + thread.increment(shared.taken[digit]);
      for (unsigned word = 0; word < key_words; ++word) {
        out[place * key_words + word] = key(i)[word];
      }
    }
  }
};

// Implements RadixPasses::sort_locally(), as a bitonic network in shared memory. All of its
// comparators put the lesser key first, so the places past the end can be left out, as if they held
// infinity.
struct LocalSortKernel : RadixKernel {
  static constexpr unsigned kMaxKeys = 1024;
  struct Shared {
    uint64_t words[kMaxKeyWords][kMaxKeys];
  };

  Span<const Range> ranges;
  Span<uint64_t> out;  // May be `words`.

  template <typename Thread>
  ZG_PORTABLE void operator()(Thread& thread, Shared& shared) const {
    const Range range = ranges[thread.block()];
    const auto count = static_cast<unsigned>(range.size());
    for (unsigned i = thread.rank(); i < count * key_words; i += kThreads) {
      shared.words[i % key_words][i / key_words] = key(range.begin)[i];
    }
    thread.sync_block();
    for (unsigned run = 1; run < count; run *= 2) {
      for (unsigned distance = run; distance != 0; distance /= 2) {
        const unsigned flip = distance == run ? 2 * run - 1 : distance;
        for (unsigned i = thread.rank(); i < count; i += kThreads) {
          if (i < (i ^ flip) && (i ^ flip) < count) put_in_order(shared, i, i ^ flip);
        }
        thread.sync_block();
      }
    }
    for (unsigned i = thread.rank(); i < count * key_words; i += kThreads) {
      out[range.begin * key_words + i] = shared.words[i % key_words][i / key_words];
    }
  }

  ZG_PORTABLE void put_in_order(Shared& shared, unsigned first, unsigned second) const {
    unsigned word = 0;
    while (word + 1 < key_words && shared.words[word][first] == shared.words[word][second]) ++word;
    if (shared.words[word][first] <= shared.words[word][second]) return;
    for (; word < key_words; ++word) {
      const uint64_t greater = shared.words[word][first];
      shared.words[word][first] = shared.words[word][second];
      shared.words[word][second] = greater;
    }
  }
};

}  // namespace zipgraph::gpu
