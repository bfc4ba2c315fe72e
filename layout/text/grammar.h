#pragma once

#include <cstring>
#include <string_view>

#include "base/portable.h"

namespace zipgraph::layout {

using Token = uint16_t;  // The number of a rule.

inline constexpr uint64_t kMaxRules = 65536;
inline constexpr uint64_t kMaxRuleBytes = 16;

// The rules, or byte strings, into which text is parsed. They are stored expanded, and numbered in
// byte order. Every single byte is a rule, and a value is always parsed by greedy longest match,
// which searching relies on.
struct Grammar {
  Span<const uint32_t> rules;  // (offset in bytes) * 16 + (length - 1)
  Span<const char> bytes;      // Padded, so that any rule can be copied as 16 bytes.

  template <typename Visit>
  void fields(Visit visit) {
    visit("rules", rules);
    visit("bytes", bytes);
  }

  ZG_PORTABLE uint64_t size() const { return rules.size; }
  ZG_PORTABLE Span<const char> rule(uint64_t token) const {
    const uint32_t entry = rules[token];
    return {bytes.data + entry / 16, entry % 16 + uint64_t{1}};
  }

  // Writes as much of a rule as fits at out[length], possibly overwriting bytes after it, and
  // returns the new length, which may be past the end of `out`.
  ZG_PORTABLE uint64_t expand(uint64_t token, Span<char> out, uint64_t length) const {
    const Span<const char> text = rule(token);
    if (length + kMaxRuleBytes <= out.size) {
      memcpy(out.data + length, text.data, kMaxRuleBytes);
    } else {
      for (uint64_t i = 0; i < text.size && length + i < out.size; ++i) out[length + i] = text[i];
    }
    return length + text.size;
  }

  std::string_view operator[](uint64_t token) const {
    const Span<const char> text = rule(token);
    return {text.data, text.size};
  }

  // Returns the rules that start with `text`.
  Range starting_with(std::string_view text) const;
  // Returns the longest rule that `text` starts with. `text` must not be empty.
  uint64_t longest_prefix_of(std::string_view text) const;
};

}  // namespace zipgraph::layout
