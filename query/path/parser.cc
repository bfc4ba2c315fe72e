//   alternative = sequence ("|" sequence)*
//   sequence    = element ("/" element)*
//   element     = "^"? primary ("*" | "+" | "?" | "{" n "}" | "{" n "," n? "}")?
//   primary     = name | "_" | "(" alternative ")" | "!" excluded
//   excluded    = "^"? name | "(" ("^"? name ("|" "^"? name)*)? ")"

#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "base/error.h"
#include "base/names.h"
#include "base/sort_unique.h"
#include "query/path/expression.h"
#include "query/quoted_name.h"

namespace zipgraph::query {
namespace {

// If `text` starts with `_`, or with a letter, mark or digit of any script, returns that
// character's length in bytes. Otherwise returns 0.
size_t name_character(std::string_view text) {
  const size_t length = utf8_length(text);
  if (length <= 1) return length == 1 && (std::isalnum(text[0]) != 0 || text[0] == '_') ? 1 : 0;
  static const RE2 kLetter(R"([\pL\pM\pN])");
  return RE2::FullMatch({text.data(), length}, kLetter) ? length : 0;
}

class Parser {
 public:
  explicit Parser(std::string_view text) : text_(text), rest_(text) {}

  Path parse() {
    Path path = alternative(0);
    if (!rest_.empty()) expected("\"/\", \"|\" or the end");
    return path;
  }

 private:
  Path alternative(size_t depth) {
    std::vector<Path> choices;
    do {
      std::vector<Path> elements;
      do elements.push_back(element(depth));
      while (take('/'));
      choices.push_back(Path::sequence(std::move(elements)));
    } while (take('|'));
    return Path::alternative(std::move(choices));
  }

  Path element(size_t depth) {
    const bool backward = take('^');
    Path path = repeated(primary(depth));
    return backward ? inverse(std::move(path)) : std::move(path);
  }

  Path primary(size_t depth) {
    if (take('!')) return excluded();
    if (take_wildcard()) return {.step = {.negated = true}};
    if (!take('(')) return Path::of_type(name());
    if (depth == kMaxPathDepth) refuse(fmt::format("it nests more than {} deep", kMaxPathDepth));
    Path path = alternative(depth + 1);
    if (!take(')')) expected("\"/\", \"|\" or \")\"");
    return path;
  }

  Path repeated(Path path) {
    if (take('*')) return Path::repeat(std::move(path), 0, kUnbounded);
    if (take('+')) return Path::repeat(std::move(path), 1, kUnbounded);
    if (take('?')) return Path::repeat(std::move(path), 0, 1);
    if (!take('{')) return path;
    const uint32_t least = count(0);
    const uint32_t most = !take(',') ? least : next_is('}') ? kUnbounded : count(least);
    if (!take('}')) expected("\"}\"");
    return Path::repeat(std::move(path), least, most);
  }

  // SPARQL follows edges forwards unless every member is inverted, and backwards if any is.
  Path excluded() {
    std::array<Step, 2> steps = {{{.negated = true}, {.negated = true, .backward = true}}};
    const bool is_list = take('(');
    if (!is_list || !next_is(')')) {
      do {
        Step& step = steps.at(take('^') ? 1 : 0);
        if (take_wildcard()) refuse("\"_\" cannot be excluded; a type of that name is `_`");
        step.types.push_back(name());
      } while (is_list && take('|'));
    }
    if (is_list && !take(')')) expected("\"|\" or \")\"");
    for (Step& step : steps) {
      sort_unique(step.types);
    }
    if (steps[1].types.empty()) return {.step = steps[0]};
    if (steps[0].types.empty()) return {.step = steps[1]};
    return Path::alternative({{.step = steps[0]}, {.step = steps[1]}});
  }

  std::string name() {
    if (next_is('`')) {
      if (rest_.starts_with("``") && !rest_.starts_with("```")) refuse("a name is empty");
      std::optional<std::string> quoted = take_quoted_name(rest_);
      if (!quoted) refuse("this backquote is never closed");
      return std::move(*quoted);
    }
    std::string bare;
    while (const size_t length = name_character(rest_)) {
      bare += rest_.substr(0, length);
      rest_.remove_prefix(length);
    }
    if (bare.empty()) expected("an edge type");
    return bare;
  }

  uint32_t count(uint32_t least) {
    skip_spaces();
    uint32_t number = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), number);
    if (end == rest_.data()) expected("a number");
    if (error != std::errc() || number < least || number > kMaxRepeats) {
      refuse(fmt::format("this count must be {} to {}", least, kMaxRepeats));
    }
    rest_.remove_prefix(end - rest_.data());
    return number;
  }

  void skip_spaces() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
  }
  bool next_is(char symbol) {
    skip_spaces();
    return rest_.starts_with(symbol);
  }
  bool take(char symbol) {
    if (!next_is(symbol)) return false;
    rest_.remove_prefix(1);
    return true;
  }
  bool take_wildcard() { return next_is('_') && name_character(rest_.substr(1)) == 0 && take('_'); }

  [[noreturn]] void expected(std::string_view what) const {
    if (rest_.empty()) refuse(fmt::format("expected {}, but the path ends", what));
    const std::string_view found = rest_.substr(0, utf8_length(rest_));
    const bool is_syntax = found.find_first_of("/|^*+?!(){},`") != std::string_view::npos;
    refuse(fmt::format("expected {}, not {}{}", what, quote(found),
                       is_syntax ? "" : " (enclose a name with other characters in backquotes)"));
  }
  [[noreturn]] void refuse(std::string_view reason) const {
    const auto is_lead = [](unsigned char byte) { return (byte & 0xC0) != 0x80; };
    const auto before = std::count_if(text_.data(), rest_.data(), is_lead);
    fail(ErrorCode::invalid_request, "invalid path at position {}: {}", before, reason);
  }

  std::string_view text_;
  std::string_view rest_;
};

}  // namespace

Path parse_path(std::string_view text) {
  if (text.size() > kMaxPathBytes) {
    fail(ErrorCode::invalid_request, "the path is longer than {} bytes", kMaxPathBytes);
  }
  if (!is_utf8(text)) fail(ErrorCode::invalid_request, "the path is not valid UTF-8");
  return Parser(text).parse();
}

}  // namespace zipgraph::query
