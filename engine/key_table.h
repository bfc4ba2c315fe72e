#pragma once

#include <functional>

#include "base/scratch.h"
#include "gpu/device.h"
#include "layout/bits.h"

namespace zipgraph {

// Where one part of a bit-packed sort key lies, counted from the key's most significant bit.
struct KeyField {
  unsigned offset = 0;
  unsigned width = 0;

  // The key's bits there are still zero.
  void put(uint64_t* key, uint64_t value) const {
    if (width == 0) return;
    const uint64_t aligned = value << (64 - width);
    key[offset / 64] |= aligned >> offset % 64;
    if (offset % 64 + width > 64) key[offset / 64 + 1] |= aligned << (64 - offset % 64);
  }
  uint64_t get(const uint64_t* key) const {
    if (width == 0) return 0;
    uint64_t aligned = key[offset / 64] << offset % 64;
    if (offset % 64 + width > 64) aligned |= key[offset / 64 + 1] >> (64 - offset % 64);
    return aligned >> (64 - width);
  }
  // The field after this one, wide enough for `largest`.
  KeyField then(uint64_t largest) const { return {offset + width, layout::width_of(largest)}; }
};

// Bit-packed sort keys in scratch space, zero at first.
class KeyTable {
 public:
  KeyTable(ScratchSpace& space, uint64_t size, KeyField last_field);

  uint64_t size() const { return size_; }
  unsigned key_words() const { return key_words_; }
  uint64_t* operator[](uint64_t i) const { return words_.data() + i * key_words_; }

  void sort(const gpu::Context& context);

 private:
  ScratchSpace& space_;
  uint64_t size_;
  unsigned key_words_;
  ScratchVector<uint64_t> words_;
};

// Calls visit(range) over [0, count) in parallel.
void for_each_slice(uint64_t count, const std::function<void(Range)>& visit);

}  // namespace zipgraph
