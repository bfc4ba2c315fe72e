#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "gpu/text/dfa.h"

namespace zipgraph::test {

// Accepts text with an odd number of a's, so that every byte matters to the end.
class ParityDfa {
  static constexpr std::array<uint16_t, 8> kNext = {0, 0, 1, 1, 2, 3, 3, 2};
  static constexpr std::array<uint8_t, 4> kAccepts = {0, 1, 0, 1};
  std::array<uint8_t, 256> classes_ = {};

 public:
  ParityDfa() { classes_['a'] = 1; }
  ParityDfa(const ParityDfa&) = delete;

  static bool accepts(std::string_view text) { return std::ranges::count(text, 'a') % 2 == 1; }

  const gpu::Dfa dfa = {2, 2, {classes_.data(), 256}, {kNext.data(), 8}, {kAccepts.data(), 4}};
};

}  // namespace zipgraph::test
