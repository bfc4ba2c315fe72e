#include "query/expr/pattern_matcher.h"

#include <re2/re2.h>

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

const std::string& PatternMatcher::compile(const std::string& pattern) {
  if (!compiled_ || written_ != pattern) {
    QuickScope::leave();
    compiled_ = std::make_shared<const RE2>(for_re2(pattern), RE2::Quiet);
    written_ = pattern;
  }
  if (!compiled_->ok())
    fail_with(status::kSemanticError, "{} is not a regular expression in RE2's syntax: {}",
              quote(pattern), quote(compiled_->error()));
  return compiled_->pattern();
}

RuntimeValue PatternMatcher::matches(const RuntimeValue& text, const RuntimeValue& pattern) {
  if (!text.is(Type::string) || !pattern.is(Type::string)) return {};
  compile(pattern.as_string());
  return RuntimeValue::boolean(RE2::FullMatch(text.as_string(), *compiled_));
}

}  // namespace zipgraph::query
