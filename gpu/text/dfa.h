#pragma once

#include <cstdint>

#include "base/portable.h"

namespace zipgraph::gpu {

// An automaton over bytes. States 0 and 1 are never left, so a scan can stop at either.
struct Dfa {
  static constexpr uint32_t kRejected = 0;
  static constexpr uint32_t kAccepted = 1;

  uint32_t start = 0;
  uint32_t class_count = 0;
  Span<const uint8_t> classes;  // The class of each byte.
  Span<const uint16_t> next;    // The next state, indexed by state and then by class.
  Span<const uint8_t> accepts;  // Whether each state accepts at the end of the text.

  template <typename Visit>
  void fields(Visit visit) {
    visit("start", start);
    visit("class_count", class_count);
    visit("classes", classes);
    visit("next", next);
    visit("accepts", accepts);
  }

  ZG_PORTABLE uint64_t state_count() const { return accepts.size; }
  ZG_PORTABLE static bool is_final(uint32_t state) { return state <= kAccepted; }

  ZG_PORTABLE uint32_t run(uint32_t state, Span<const char> bytes) const {
    for (const char byte : bytes) {
      state = next[state * class_count + classes[static_cast<uint8_t>(byte)]];
    }
    return state;
  }
};

}  // namespace zipgraph::gpu
