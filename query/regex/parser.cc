#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

#include "query/regex/syntax.h"

namespace zipgraph::query::regex {
namespace {

using namespace std::string_view_literals;

constexpr int kMaxDepth = 40;
const CharSet kAnything = {{0, kLastCodePoint}};

// Each class's name, and the first and last character of each of its ranges.
constexpr std::array<std::pair<std::string_view, std::string_view>, 17> kNamedClasses = {{
    {"d", "09"},
    {"s", "\t\n\f\r  "},
    {"w", "09AZ__az"},
    {"alnum", "09AZaz"},
    {"alpha", "AZaz"},
    {"ascii", "\0\x7f"sv},
    {"blank", "\t\t  "},
    {"cntrl", "\0\x1f\x7f\x7f"sv},
    {"digit", "09"},
    {"graph", "!~"},
    {"lower", "az"},
    {"print", " ~"},
    {"punct", "!/:@[`{~"},
    {"space", "\t\r  "},
    {"upper", "AZ"},
    {"word", "09AZ__az"},
    {"xdigit", "09AFaf"},
}};

struct Flags {
  bool ignore_case = false;
  bool multi_line = false;
  bool dot_matches_newline = false;
};

// Thrown for syntax that a Tree cannot represent. The pattern then stands for any text.
struct UnsupportedSyntax : std::exception {};

Tree character(CharSet set) { return {.kind = Tree::Kind::character, .set = std::move(set)}; }
Tree asserting(Assertion what) { return {.kind = Tree::Kind::assertion, .assertion = what}; }

class Parser {
 public:
  Parser(std::string_view pattern, Flags flags)
      : size_(pattern.size()), rest_(pattern), flags_(flags) {}

  Pattern parse() {
    Tree tree = choice(0);
    return {std::move(tree), is_exact_, std::move(bars_)};
  }

 private:
  bool take(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  char32_t take_any() {
    if (rest_.empty()) throw UnsupportedSyntax();
    return take_code_point(rest_);
  }

  std::string_view take_until(std::string_view end) {
    const std::string_view text = rest_.substr(0, rest_.find(end));
    rest_.remove_prefix(text.size());
    take(end);
    return text;
  }

  Tree choice(int depth) {
    if (depth > kMaxDepth) throw UnsupportedSyntax();
    Tree tree{.kind = Tree::Kind::choice};
    do {
      Tree& sequence = tree.parts.emplace_back();
      while (!rest_.empty() && rest_[0] != '|' && rest_[0] != ')') add_item(sequence.parts, depth);
      if (rest_.starts_with('|')) bars_.push_back(size_ - rest_.size());
    } while (take("|"));
    return tree.parts.size() == 1 ? std::move(tree.parts[0]) : std::move(tree);
  }

  void add_item(std::vector<Tree>& items, int depth) {
    if (take("(")) {
      add_group(items, depth);
    } else if (take("\\Q")) {
      for (std::string_view text = take_until("\\E"); !text.empty();) {
        items.push_back(literal(take_code_point(text)));
      }
    } else if (std::optional<Tree> repeat = take_repeat()) {
      // As in a*(?i)*, which repeats a repeat without deepening the groups.
      if (items.empty() || items.back().kind == Tree::Kind::repeat) throw UnsupportedSyntax();
      repeat->parts.push_back(std::move(items.back()));
      items.back() = std::move(*repeat);
      take("?");  // Laziness changes where a match ends, not whether there is one.
    } else {
      items.push_back(atom());
    }
  }

  void add_group(std::vector<Tree>& items, int depth) {
    const Flags outer = flags_;
    if (take("?P<") || take("?<")) {
      take_until(">");
    } else if (take("?")) {
      char32_t letter = 0;
      for (bool on = true; (letter = take_any()) != ':' && letter != ')';) {
        if (letter == '-') on = false;
        if (letter == 'i') flags_.ignore_case = on;
        if (letter == 'm') flags_.multi_line = on;
        if (letter == 's') flags_.dot_matches_newline = on;
      }
      if (letter == ')') return;
    }
    items.push_back(choice(depth + 1));
    take(")");
    flags_ = outer;
  }

  // RE2 takes a brace for a literal unless a count follows, with no leading zero.
  std::optional<int> take_count() {
    const size_t digits = std::min(rest_.find_first_not_of("0123456789"), rest_.size());
    if (digits == 0 || digits > 9 || (digits > 1 && rest_[0] == '0')) return std::nullopt;
    int count = 0;
    std::from_chars(rest_.data(), rest_.data() + digits, count);
    rest_.remove_prefix(digits);
    return count;
  }

  std::optional<Tree> take_repeat() {
    const auto repeat = [](int least, int most) {
      return Tree{.kind = Tree::Kind::repeat, .least = least, .most = most};
    };
    if (take("*")) return repeat(0, Tree::kUnbounded);
    if (take("+")) return repeat(1, Tree::kUnbounded);
    if (take("?")) return repeat(0, 1);
    const std::string_view start = rest_;
    if (const std::optional<int> least = take("{") ? take_count() : std::nullopt) {
      if (take(",}")) return repeat(*least, Tree::kUnbounded);
      const std::optional<int> most = take(",") ? take_count() : least;
      if (most && take("}")) return repeat(*least, *most);
    }
    rest_ = start;
    return std::nullopt;
  }

  Tree atom() {
    if (take("^")) {
      return asserting(flags_.multi_line ? Assertion::line_start : Assertion::text_start);
    }
    if (take("$")) return asserting(flags_.multi_line ? Assertion::line_end : Assertion::text_end);
    if (take("\\A")) return asserting(Assertion::text_start);
    if (take("\\z")) return asserting(Assertion::text_end);
    if (take("\\b")) return asserting(Assertion::word_edge);
    if (take("\\B")) return asserting(Assertion::not_word_edge);
    if (take("\\C")) throw UnsupportedSyntax();
    if (take(".")) {
      return character(flags_.dot_matches_newline ? kAnything : complement({{'\n', '\n'}}));
    }
    if (take("[")) return character(bracketed());
    if (take_unicode_class()) return character(kAnything);
    if (std::optional<CharSet> set = take_perl_class()) return character(std::move(*set));
    return literal(take_character());
  }

  Tree literal(char32_t code_point) const { return character(cased({{code_point, code_point}})); }
  CharSet cased(CharSet set) const { return flags_.ignore_case ? fold_case(std::move(set)) : set; }

  CharSet bracketed() {
    const bool is_negated = take("^");
    bool is_known = true;
    CharSet set;
    do {
      if (take_unicode_class()) {
        is_known = false;
        continue;
      }
      const CharSet item = bracketed_item();
      set.insert(set.end(), item.begin(), item.end());
    } while (!take("]"));
    normalize(set);
    if (is_negated) return complement(set);
    return is_known ? set : kAnything;
  }

  CharSet bracketed_item() {
    if (rest_.starts_with("[:") && rest_.find(":]", 2) != std::string_view::npos) {
      take("[:");
      const bool is_negated = take("^");
      return named(take_until(":]"), is_negated);
    }
    if (std::optional<CharSet> set = take_perl_class()) return *set;
    const char32_t first = take_character();
    return cased({{first, !rest_.starts_with("-]") && take("-") ? take_character() : first}});
  }

  CharSet named(std::string_view name, bool is_negated) const {
    const auto found = std::find_if(kNamedClasses.begin(), kNamedClasses.end(),
                                    [&](const auto& entry) { return entry.first == name; });
    if (found == kNamedClasses.end()) throw UnsupportedSyntax();
    CharSet set;
    for (size_t i = 0; i < found->second.size(); i += 2) {
      set.push_back(
          {static_cast<char32_t>(found->second[i]), static_cast<char32_t>(found->second[i + 1])});
    }
    return is_negated ? complement(cased(set)) : cased(set);
  }

  std::optional<CharSet> take_perl_class() {
    if (rest_.size() < 2 || rest_[0] != '\\') return std::nullopt;
    const size_t which = "dswDSW"sv.find(rest_[1]);
    if (which == std::string_view::npos) return std::nullopt;
    rest_.remove_prefix(2);
    return named("dsw"sv.substr(which % 3, 1), which >= 3);
  }

  bool take_unicode_class() {
    if (!take("\\p") && !take("\\P")) return false;
    if (take_any() == '{') take_until("}");
    is_exact_ = false;
    return true;
  }

  char32_t take_character() {
    if (!take("\\")) return take_any();
    if (take("x{")) return number(take_until("}"), 16);
    const bool is_hex = take("x");
    const size_t digits = is_hex ? 2 : std::min<size_t>(rest_.find_first_not_of("01234567"), 3);
    if (const std::string_view text = rest_.substr(0, digits); !text.empty()) {
      take(text);
      return number(text, is_hex ? 16 : 8);
    }
    const char32_t letter = take_any();
    const size_t control = "afnrtv"sv.find(static_cast<char>(letter));
    return control == std::string_view::npos ? letter : "\a\f\n\r\t\v"[control];
  }

  static char32_t number(std::string_view digits, int base) {
    uint32_t value = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), value, base);
    return value;
  }

  size_t size_;
  std::string_view rest_;
  Flags flags_;
  bool is_exact_ = true;
  std::vector<size_t> bars_;
};

}  // namespace

Pattern parse_pattern(std::string_view pattern, bool ignore_case) {
  try {
    return Parser(pattern, {.ignore_case = ignore_case}).parse();
  } catch (const UnsupportedSyntax&) {
    return {{}, false};
  }
}

}  // namespace zipgraph::query::regex
