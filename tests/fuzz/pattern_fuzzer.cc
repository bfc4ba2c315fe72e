// The input is a pattern, a line break, and a text. The DFA and the required literals, which come
// from our own parse of the pattern, must agree with RE2.

#include <algorithm>

#include "base/error.h"
#include "base/names.h"
#include "query/filtering/text_matcher.h"

namespace zipgraph::query {
namespace {

bool occurs(const regex::OwnedLiteral& literal, std::string_view text) {
  if (literal.at_start && literal.at_end) return text == literal.bytes;
  if (literal.at_start) return text.starts_with(literal.bytes);
  return literal.at_end ? text.ends_with(literal.bytes)
                        : text.find(literal.bytes) != std::string_view::npos;
}

void check(const TextMatcher& matcher, std::string_view text) {
  const bool matches = matcher.matches(text);
  if (const gpu::Dfa* dfa = matcher.dfa()) {
    const bool accepted = dfa->accepts[dfa->run(dfa->start, {text.data(), text.size()})] != 0;
    ZG_CHECK(accepted == matches || (accepted && !matcher.dfa_is_exact()));
  }
  for (const regex::Requirement& requirement : matcher.requirements()) {
    const bool is_met =
        std::any_of(requirement.literals.begin(), requirement.literals.end(),
                    [&](const regex::OwnedLiteral& literal) { return occurs(literal, text); });
    ZG_CHECK(is_met == matches || (is_met && !requirement.is_sufficient));
  }
}

}  // namespace
}  // namespace zipgraph::query

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace zipgraph;
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  const size_t split = std::min(input.find('\n'), input.size());
  if (!is_utf8(input)) return 0;
  try {
    const query::TextMatcher matcher(query::Operator::regex, {std::string(input.substr(0, split))},
                                     false);
    query::check(matcher, input.substr(std::min(split + 1, input.size())));
    query::check(matcher, input.substr(0, split));
  } catch (const Error& error) {
    ZG_CHECK(error.code() == ErrorCode::invalid_request);
  }
  return 0;
}
