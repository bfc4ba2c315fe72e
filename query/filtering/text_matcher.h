#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "base/budget.h"
#include "query/filter.h"
#include "query/regex/dfa_builder.h"
#include "query/regex/sprint.h"

namespace re2 {
class RE2;
}

namespace zipgraph::query {

// A test of strings, in each of the forms in which it can run. Thread-safe.
class TextMatcher {
 public:
  // `op` is eq, whose operands are alternatives, or a text operator with one operand. Throws
  // invalid_request, with the position, for a bad pattern.
  TextMatcher(Operator op, std::vector<std::string> operands, bool ignore_case);
  explicit TextMatcher(regex::StringInterval interval);
  ~TextMatcher();

  bool matches(std::string_view text) const;
  // Appends the byte ranges of the matches that are not empty, from the left and not overlapping.
  void find_all(std::string_view text, const Budget& budget, std::vector<Range>& found) const;

  const std::vector<regex::Requirement>& requirements() const { return requirements_; }
  const std::optional<regex::StringInterval>& interval() const { return interval_; }
  // Whether a value's first few bytes usually decide if it matches.
  bool decides_early() const { return decides_early_; }
  // Returns the most steps that matching takes for each byte.
  uint64_t program_size() const;
  bool is_regex() const { return re2_ != nullptr; }

  // Builds the DFA on the first call, and returns null if it would be too large. Unless
  // dfa_is_exact(), the DFA may also accept text that does not match.
  const gpu::Dfa* dfa() const;
  bool dfa_is_exact() const { return pattern_.is_exact; }

 private:
  std::string as_pattern() const;
  void compile(const std::string& pattern, bool ignore_case);

  Operator op_ = Operator::eq;
  std::vector<std::string> operands_;  // Sorted.
  std::optional<regex::StringInterval> interval_;
  std::unique_ptr<re2::RE2> re2_;
  std::vector<regex::Requirement> requirements_;
  bool decides_early_ = true;

  regex::Pattern pattern_;  // For a plain literal, the tree is only made with the DFA.
  mutable std::once_flag dfa_built_;
  mutable layout::Arena arena_;
  mutable std::optional<gpu::Dfa> dfa_;
};

}  // namespace zipgraph::query
