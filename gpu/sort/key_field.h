#pragma once

#include "layout/integers/bits.h"

namespace zipgraph::gpu {

// Where one part of a bit-packed sort key lies, counted from the key's most significant bit.
struct KeyField {
  unsigned offset = 0;
  unsigned width = 0;

  ZG_PORTABLE uint64_t get(const uint64_t* key) const {
    if (width == 0) return 0;
    uint64_t aligned = key[offset / 64] << offset % 64;
    if (offset % 64 + width > 64) aligned |= key[offset / 64 + 1] >> (64 - offset % 64);
    return aligned >> (64 - width);
  }
  // Returns the field after this one, wide enough for `largest`.
  KeyField then(uint64_t largest) const { return {offset + width, layout::width_of(largest)}; }
};

// Writes all the fields of one key, in order. It never reads the key, which may lie in a page that
// has not been touched yet.
class KeyWriter {
 public:
  ZG_PORTABLE explicit KeyWriter(uint64_t* key) : key_(key) {}

  ZG_PORTABLE void put(KeyField field, uint64_t value) {
    if (field.width == 0) return;
    const uint64_t aligned = value << (64 - field.width);
    const unsigned used = field.offset % 64;
    key_[field.offset / 64] = word_ = (used == 0 ? 0 : word_) | aligned >> used;
    if (used + field.width > 64) key_[field.offset / 64 + 1] = word_ = aligned << (64 - used);
  }

 private:
  uint64_t* key_;
  uint64_t word_ = 0;
};

}  // namespace zipgraph::gpu
