#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// Patterns as trees. RE2 decides what is valid and what it means, but keeps its own tree private.
namespace zipgraph::query::regex {

inline constexpr char32_t kLastCodePoint = 0x10FFFF;

struct CodeRange {
  char32_t first;
  char32_t last;
  auto operator<=>(const CodeRange&) const = default;
};

// Sorted ranges that neither overlap nor touch, once normalized.
using CharSet = std::vector<CodeRange>;

void normalize(CharSet& set);
CharSet complement(const CharSet& set);
// Adds every character that differs from a member only in case, by Unicode's simple folding.
CharSet fold_case(CharSet set);

std::string to_utf8(char32_t code_point);
// Takes the first character off `text`, which is valid UTF-8.
char32_t take_code_point(std::string_view& text);

enum class Assertion { text_start, text_end, line_start, line_end, word_edge, not_word_edge };

struct Tree {
  enum class Kind { sequence, choice, repeat, character, assertion };
  static constexpr int kUnbounded = -1;

  Kind kind = Kind::sequence;  // With no parts, the empty string.
  std::vector<Tree> parts;     // A repeat has one.
  CharSet set;
  Assertion assertion = Assertion::text_start;
  int least = 0;
  int most = 0;
};

struct Pattern {
  Tree tree;
  // If false, the tree matches all that the pattern does and more, so RE2 must check each match.
  // That happens for Unicode classes, \C, and groups nested very deeply.
  bool is_exact = true;
  std::vector<size_t> bars;  // The offset of each | between alternatives.
};

// `pattern` must be one that RE2 accepts.
Pattern parse_pattern(std::string_view pattern, bool ignore_case);

}  // namespace zipgraph::query::regex
