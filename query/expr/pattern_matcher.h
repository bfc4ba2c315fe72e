#pragma once

#include "base/budget.h"
#include "query/expr/runtime_value.h"

namespace re2 {
class RE2;
}

namespace zipgraph::query {

// Applies =~, and keeps the last few patterns compiled. Patterns are written for Java, whose syntax
// is mostly RE2's.
class PatternMatcher {
 public:
  // Throws resource_limit if the text is too long for a pattern of that size.
  RuntimeValue matches(const RuntimeValue& text, const RuntimeValue& pattern, const Budget& budget);
  // Returns the pattern in RE2's syntax. Throws for one that RE2 cannot read, or would misread.
  const std::string& compile(const std::string& pattern);

 private:
  struct Compiled {
    std::string written;
    std::shared_ptr<const re2::RE2> program;
  };

  const re2::RE2& program_of(const std::string& pattern);

  std::vector<Compiled> kept_;  // The most recently used comes first.
};

}  // namespace zipgraph::query
