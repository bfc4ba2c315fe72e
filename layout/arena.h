#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "base/portable.h"
#include "layout/integers/bits.h"

// Every structure in layout/ is a view: a trivially copyable struct of integers, Spans and other
// views, whose fields() lists them once for saving, mapping, measuring and copying to a device.
// A builder returns a view of arrays that an Arena owns; a SectionFile returns one of mapped bytes.
namespace zipgraph::layout {

class Arena {
 public:
  template <typename Container>
  Span<const typename Container::value_type> keep(Container items) {
    auto owned = std::make_shared<Container>(std::move(items));
    arrays_.push_back(owned);
    return {owned->data(), owned->size()};
  }

 private:
  std::vector<std::shared_ptr<void>> arrays_;
};

class BitWriter {
 public:
  uint64_t word_count() const { return words_.size(); }

  // `value` must fit `width`.
  void write(uint64_t value, unsigned width) {
    if (width == 0) return;
    if (free_ != 0) words_.back() |= value << (64 - free_);
    if (width > free_) {
      words_.push_back(value >> free_);
      free_ += 64;
    }
    free_ -= width;
  }
  void align() { free_ = 0; }

  Span<const uint64_t> finish(Arena& arena) {
    words_.resize(words_.size() + 2);  // For read_bits, even of no bits at the very end.
    return arena.keep(std::move(words_));
  }

 private:
  std::vector<uint64_t> words_;
  unsigned free_ = 0;  // Unused bits in the last word.
};

}  // namespace zipgraph::layout
