#pragma once

#include <functional>

#include "base/scratch.h"
#include "gpu/device.h"
#include "gpu/sort/key_field.h"

namespace zipgraph {

using gpu::KeyField;
using gpu::KeyWriter;

// An array of bit-packed sort keys in scratch space. Every key starts as zero.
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
