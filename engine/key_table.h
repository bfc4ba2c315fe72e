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

  uint64_t get(const uint64_t* key) const {
    if (width == 0) return 0;
    uint64_t aligned = key[offset / 64] << offset % 64;
    if (offset % 64 + width > 64) aligned |= key[offset / 64 + 1] >> (64 - offset % 64);
    return aligned >> (64 - width);
  }
  // The field after this one, wide enough for `largest`.
  KeyField then(uint64_t largest) const { return {offset + width, layout::width_of(largest)}; }
};

// Writes all the fields of one key, in order. It never reads the key, which may be a new page.
class KeyWriter {
 public:
  explicit KeyWriter(uint64_t* key) : key_(key) {}

  void put(KeyField field, uint64_t value) {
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
