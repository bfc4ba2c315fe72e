#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/hash_table.h"
#include "layout/text/grammar.h"

namespace zipgraph::layout {

// Finds the longest rule that a text starts with, in a set of rules that can grow.
//
// The rules are a trie in a hash table. A node's slot depends on its bytes alone, not on its
// parent's slot, so the processor can fetch the nodes along a path in parallel.
class RuleMatcher {
 public:
  struct Match {
    uint32_t rule;
    uint32_t length;
  };

  // Rules are numbered by position, and include every single byte.
  explicit RuleMatcher(std::vector<std::string> rules);

  const std::vector<std::string>& rules() const { return rules_; }
  // Returns the new rule's number.
  uint32_t add(std::string_view rule);

  // `text` must not be empty.
  Match match(std::string_view text) const {
    const size_t limit = std::min<size_t>(text.size(), kMaxRuleBytes);
    Match longest = {};
    Path path;
    for (uint32_t length = 1; length <= limit; ++length) {
      const Slot& slot = table_[descend(path, text[length - 1])];
      if (slot.is_free()) break;
      if (slot.rule != kNoRule) longest = {slot.rule, length};
    }
    return longest;
  }

 private:
  static constexpr uint32_t kNoRule = ~uint32_t{0};

  struct Slot {
    uint32_t key = 0;  // (parent's slot + 2, or 1 for the root) * 256 + byte; 0 when free.
    uint32_t rule = kNoRule;

    bool is_free() const { return key == 0; }
  };
  struct Path {
    uint64_t hash = 0;
    uint32_t node = 1;
    uint32_t key = 0;
  };

  // Extends the path by a byte. Returns the child's slot, or the free one where it belongs.
  uint32_t descend(Path& path, char byte) const {
    path.hash = hash_word(path.hash + static_cast<uint8_t>(byte) + 1);
    path.key = path.node << 8 | static_cast<uint8_t>(byte);
    const auto at = static_cast<uint32_t>(
        table_.find(path.hash, [key = path.key](const Slot& slot) { return slot.key == key; }));
    path.node = at + 2;
    return at;
  }
  void insert(uint32_t rule);
  void rebuild(unsigned slot_bits);

  std::vector<std::string> rules_;
  HashTable<Slot> table_{std::vector<Slot>(2)};
};

}  // namespace zipgraph::layout
