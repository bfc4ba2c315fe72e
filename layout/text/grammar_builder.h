#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "layout/arena.h"
#include "layout/text/grammar.h"

namespace zipgraph::layout {

// Values as the tokens of a grammar learned from them.
struct ParsedText {
  Grammar grammar;
  std::vector<Token> tokens;
  std::vector<uint64_t> starts;  // Each value's first token, then the number of tokens.
};

// Learns rules from a sample by merging adjacent tokens that recur, and keeps those that save more
// than they cost. Text that no grammar shrinks keeps single bytes. The result is deterministic.
ParsedText parse_text(std::span<const std::string_view> values, Arena& arena);

}  // namespace zipgraph::layout
