#include "query/expr/pattern_matcher.h"

#include <re2/re2.h>

#include <algorithm>

#include "base/quick_scope.h"
#include "query/expr/status.h"

namespace zipgraph::query {

namespace {

// RE2 always ignores case in all of Unicode, so the flag `u` is dropped. It would take a class
// inside a class, and `&&`, for plain characters.
std::string for_re2(std::string_view pattern) {
  std::string converted;
  bool is_in_class = false;
  for (std::string_view rest = pattern; !rest.empty();) {
    size_t length = 1;
    if (rest.starts_with("\\Q")) {
      length = std::min(rest.find("\\E"), rest.size());
    } else if (rest.starts_with('\\')) {
      length = 2;
    } else if (is_in_class && (rest.starts_with('[') || rest.starts_with("&&"))) {
      fail_with(
          status::kUnsupported,
          "{} has a class inside a class, or an intersection of classes, which is not supported",
          quote(pattern));
    } else if (rest.starts_with(is_in_class ? ']' : '[')) {
      is_in_class = !is_in_class;
    } else if (!is_in_class && rest.starts_with("(?")) {
      std::string flags(rest.substr(0, rest.find_first_not_of("imsu-", 2)));
      rest.remove_prefix(flags.size());
      std::erase(flags, 'u');
      converted += flags + (flags == "(?" && rest.starts_with(')') ? ":" : "");
      continue;
    }
    converted += rest.substr(0, length);
    rest.remove_prefix(std::min(length, rest.size()));
  }
  return converted;
}

}  // namespace

const RE2& PatternMatcher::program_of(const std::string& pattern) {
  constexpr size_t kMostKept = 8;
  const auto known = std::ranges::find(kept_, pattern, &Compiled::written);
  if (known != kept_.end()) {
    std::rotate(kept_.begin(), known, known + 1);
    return *kept_.front().program;
  }
  QuickScope::leave();
  auto program = std::make_shared<const RE2>(for_re2(pattern), RE2::Quiet);
  if (!program->ok())
    fail_with(status::kSemanticError, "{} is not a regular expression in RE2's syntax: {}",
              quote(pattern), quote(program->error()));
  if (kept_.size() == kMostKept) kept_.pop_back();
  return *kept_.insert(kept_.begin(), {pattern, std::move(program)})->program;
}

const std::string& PatternMatcher::compile(const std::string& pattern) {
  return program_of(pattern).pattern();
}

// A match cannot be stopped, and at worst it runs each instruction for each byte.
RuntimeValue PatternMatcher::matches(const RuntimeValue& text, const RuntimeValue& pattern,
                                     const Budget& budget) {
  constexpr uint64_t kMaxSteps = uint64_t{1} << 30;
  constexpr uint64_t kUncheckedSteps = 4096;
  if (!text.is(Type::string) || !pattern.is(Type::string)) return {};
  const RE2& program = program_of(pattern.as_string());
  const uint64_t bytes = text.as_string().size();
  const uint64_t instructions = program.ProgramSize();
  if (bytes * instructions > kMaxSteps) {
    fail(ErrorCode::resource_limit, "the regular expression {} can match at most {} bytes, not {}",
         quote(pattern.as_string()), kMaxSteps / instructions, bytes);
  }
  if (bytes * instructions > kUncheckedSteps) budget.check();
  return RuntimeValue::boolean(RE2::FullMatch(text.as_string(), program));
}

}  // namespace zipgraph::query
