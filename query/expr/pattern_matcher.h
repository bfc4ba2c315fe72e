#pragma once

#include "query/expr/runtime_value.h"

namespace re2 {
class RE2;
}

namespace zipgraph::query {

// Applies =~, and keeps the last pattern compiled. Patterns are written for Java, whose syntax is
// mostly RE2's.
class PatternMatcher {
 public:
  RuntimeValue matches(const RuntimeValue& text, const RuntimeValue& pattern);
  // Returns the pattern in RE2's syntax. Throws for one that RE2 cannot read, or would misread.
  const std::string& compile(const std::string& pattern);

 private:
  std::string written_;
  std::shared_ptr<const re2::RE2> compiled_;
};

}  // namespace zipgraph::query
