#pragma once

#include <string>
#include <vector>

#include "layout/text/text_search.h"
#include "query/regex/syntax.h"

namespace zipgraph::query::regex {

struct OwnedLiteral {
  std::string bytes;
  bool at_start = false;
  bool at_end = false;

  layout::Literal view() const { return {bytes, at_start, at_end}; }
};

// Every matching value holds at least one of these literals.
struct Requirement {
  std::vector<OwnedLiteral> literals;
  bool is_sufficient = false;  // Whether every value that holds one of them matches.
};

// Finds literals that every match must contain, by Sprint's rewriting. Unions are pulled above
// concatenations, so that neighbouring characters join into longer literals; a repeat joins its
// first and last iterations to its neighbours; and wildcards split the pattern into parts that are
// each required. No set grows past a few literals, so the work is linear in the pattern. The most
// promising requirements come first.
std::vector<Requirement> required_literals(const Pattern& pattern);

}  // namespace zipgraph::query::regex
