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

// Owns the arrays that a newly built view points into, so it must outlive that view.
class Arena {
 public:
  // Takes ownership of `items`, and returns a span of them that is valid as long as the arena is.
  template <typename Container>
  Span<const typename Container::value_type> keep(Container items) {
    auto owned = std::make_shared<Container>(std::move(items));
    arrays_.push_back(owned);
    return {owned->data(), owned->size()};
  }

 private:
  std::vector<std::shared_ptr<void>> arrays_;
};

// Appends bit fields to an array of words, from each word's lowest bit up. read_bits() reads them.
class BitWriter {
 public:
  uint64_t word_count() const { return words_.size(); }

  // `value` must fit in `width` bits.
  void write(uint64_t value, unsigned width) {
    if (width == 0) return;
    if (free_ != 0) words_.back() |= value << (64 - free_);
    if (width > free_) {
      words_.push_back(value >> free_);
      free_ += 64;
    }
    free_ -= width;
  }
  // Makes the next field start a new word.
  void align() { free_ = 0; }

  Span<const uint64_t> finish(Arena& arena) {
    // read_bits() loads two words, even for an empty field at the very end.
    words_.resize(words_.size() + 2);
    return arena.keep(std::move(words_));
  }

 private:
  std::vector<uint64_t> words_;
  unsigned free_ = 0;  // Unused bits in the last word.
};

}  // namespace zipgraph::layout
