#include "query/language/lexer.h"

#include <unicode/uchar.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <charconv>

#include "base/utf8.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {
namespace {

bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }

UChar32 first_code_point(std::string_view text) {
  UChar32 code = 0;
  if (!text.empty()) U8_GET_UNSAFE(text, 0, code);
  return code;
}

bool starts_word(UChar32 code) { return code == '_' || u_isIDStart(code) != 0; }
bool continues_word(UChar32 code) {
  return code == '$' || u_hasBinaryProperty(code, UCHAR_XID_CONTINUE) != 0;
}

}  // namespace

void fail_at(std::string_view text, size_t position, std::string_view message,
             std::string_view status_code) {
  constexpr size_t kShownCodePoints = 60;  // On each side of the caret.
  const std::string_view passed = text.substr(0, position);
  std::string_view before = passed.substr(passed.rfind('\n') + 1);
  std::string_view after = text.substr(position, text.find_first_of("\r\n", position) - position);
  const size_t column = count_code_points(before);
  before.remove_prefix(offset_of_code_point(before, column - std::min(column, kShownCodePoints)));
  after = after.substr(0, offset_of_code_point(after, kShownCodePoints));
  std::string line = std::string(before).append(after);
  std::ranges::replace_if(
      line, [](char byte) { return static_cast<uint8_t>(byte) < ' ' || byte == '\x7F'; }, ' ');
  fail_with(status_code, "{} (line {}, column {})\n{}\n{}^", message,
            std::ranges::count(passed, '\n') + 1, column + 1, line,
            std::string(count_code_points(before), ' '));
}

Lexer::Lexer(std::string_view text) : text_(text) {
  if (text.size() > UINT32_MAX)
    fail(ErrorCode::too_large, "a text of statements has at most {} bytes", UINT32_MAX);
  if (!is_utf8(text)) fail_with(status::kSyntaxError, "the statement is not valid UTF-8");
}

void Lexer::skip_blanks() {
  constexpr UChar32 kByteOrderMark = 0xFEFF;
  while (at_ < text_.size()) {
    const std::string_view rest = text_.substr(at_);
    const UChar32 code = first_code_point(rest);
    if (rest.starts_with("//")) {
      at_ = std::min(text_.find('\n', at_), text_.size());
    } else if (rest.starts_with("/*")) {
      const size_t end = rest.find("*/", 2);
      if (end == std::string_view::npos) fail_at(text_, at_, "this comment has no end");
      at_ += end + 2;
    } else if (u_isUWhiteSpace(code) != 0 || code == kByteOrderMark) {
      at_ += U8_LENGTH(code);
    } else {
      return;
    }
  }
}

void Lexer::skip_word() {
  for (UChar32 code = 0; continues_word(code = first_code_point(text_.substr(at_)));)
    at_ += U8_LENGTH(code);
}

// Any letters that follow are part of the token, so that the parser refuses them.
Token::Kind Lexer::skip_number() {
  const auto skip_digits = [&] {
    while (is_digit(peek()) || (peek() == '_' && is_digit(peek(1)))) ++at_;
  };
  skip_digits();
  const size_t integer_end = at_;
  if (peek() == '.' && is_digit(peek(1))) {
    ++at_;
    skip_digits();
  }
  const size_t sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
  if ((peek() == 'e' || peek() == 'E') && is_digit(peek(1 + sign))) {
    at_ += 1 + sign;
    skip_digits();
  }
  const bool is_real = at_ != integer_end;
  skip_word();
  return is_real ? Token::Kind::real : Token::Kind::integer;
}

void Lexer::skip_quoted(char quote) {
  const size_t start = at_++;
  while (at_ < text_.size() && (peek() != quote || (quote == '`' && peek(1) == '`'))) {
    at_ += peek() == (quote == '`' ? '`' : '\\') ? 2 : 1;
  }
  if (at_ >= text_.size()) fail_at(text_, start, "this quotation has no end");
  ++at_;
}

Token Lexer::next() {
  using enum Token::Kind;
  skip_blanks();
  const size_t start = at_;
  const std::string_view rest = text_.substr(at_);
  Token::Kind kind = symbol;
  constexpr std::string_view kPairs[] = {"<=", ">=", "<>", "!=", "=~", "..", "+=", "::", "||"};
  if (rest.empty()) {
    kind = end;
  } else if (starts_word(first_code_point(rest))) {
    kind = word;
    at_ += utf8_length(rest);
    skip_word();
  } else if (is_digit(peek()) || (peek() == '.' && is_digit(peek(1)))) {
    kind = skip_number();
  } else if (peek() == '\'' || peek() == '"' || peek() == '`') {
    kind = peek() == '`' ? quoted_name : string;
    skip_quoted(peek());
  } else {
    at_ += std::ranges::count(kPairs, rest.substr(0, 2)) != 0 ? 2 : utf8_length(rest);
  }
  return {kind, static_cast<uint32_t>(start), text_.substr(start, at_ - start)};
}

// Returns the length of the escape at `position`. A backslash before any other letter stays, which
// regular expressions rely on.
size_t Lexer::append_escape(size_t position, std::string& value) const {
  const char letter = text_[position + 1];
  if (const size_t known = std::string_view("tbnrf'\"\\").find(letter);
      known != std::string_view::npos) {
    value += "\t\b\n\r\f'\"\\"[known];
    return 2;
  }
  if (letter != 'u' && letter != 'U') {
    value += '\\';
    return 1;
  }
  const auto code_at = [&](size_t at, size_t digits) {
    const std::string_view hex = text_.substr(at + 2, digits);
    uint32_t code = 0;
    if (std::from_chars(hex.data(), hex.data() + hex.size(), code, 16).ptr != hex.data() + digits) {
      fail_at(text_, at, fmt::format("\\{} needs {} hexadecimal digits", letter, digits));
    }
    return code;
  };
  size_t length = letter == 'u' ? 6 : 10;
  uint32_t code = code_at(position, length - 2);
  if (U16_IS_LEAD(code) && text_.substr(position + length).starts_with("\\u") &&
      U16_IS_TRAIL(code_at(position + length, 4))) {
    code = U16_GET_SUPPLEMENTARY(code, code_at(position + length, 4));
    length += 6;
  }
  if (code > UCHAR_MAX_VALUE || U_IS_SURROGATE(code))
    fail_at(text_, position, "this is not a Unicode character");
  char bytes[U8_MAX_LENGTH];
  size_t size = 0;
  U8_APPEND_UNSAFE(bytes, size, code);
  value.append(bytes, size);
  return length;
}

std::string Lexer::value_of(const Token& token) const {
  if (token.kind != Token::Kind::string && token.kind != Token::Kind::quoted_name)
    return std::string(token.text);
  std::string value;
  for (size_t at = 1; at + 1 < token.text.size();) {
    if (token.kind == Token::Kind::string && token.text[at] == '\\') {
      at += append_escape(token.position + at, value);
    } else {
      value += token.text[at];
      at += token.kind == Token::Kind::quoted_name && token.text[at] == '`' ? 2 : 1;
    }
  }
  return value;
}

std::vector<std::string_view> split_statements(std::string_view script) {
  std::vector<std::string_view> statements;
  Lexer lexer(script);
  std::optional<size_t> start;
  for (Token token{Token::Kind::symbol}; token.kind != Token::Kind::end;) {
    token = lexer.next();
    const bool ends = token.kind == Token::Kind::end || token.text == ";";
    if (ends && start) statements.push_back(script.substr(*start, token.position - *start));
    start = ends ? std::nullopt : std::optional(start.value_or(token.position));
  }
  return statements;
}

}  // namespace zipgraph::query
