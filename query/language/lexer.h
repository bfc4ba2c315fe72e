#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "query/expr/status.h"

namespace zipgraph::query {

struct Token {
  enum class Kind : uint8_t { word, quoted_name, integer, real, string, symbol, end };

  Kind kind = Kind::end;
  uint32_t position = 0;  // Its offset in the text.
  std::string_view text;  // As it is written.
};

// Throws an error that gives the line and column of an offset, and shows that line with a caret.
[[noreturn]] void fail_at(std::string_view text, size_t position, std::string_view message,
                          std::string_view status_code = status::kSyntaxError);

// Cuts a text, which must outlive it, into tokens. It passes over blanks and comments.
class Lexer {
 public:
  // Throws if the text is not UTF-8, or is longer than a position can count.
  explicit Lexer(std::string_view text);

  Token next();
  // Returns what a string or a name in backquotes stands for, and any other token's text.
  std::string value_of(const Token& token) const;

 private:
  char peek(size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
  }
  void skip_blanks();
  void skip_word();
  Token::Kind skip_number();
  void skip_quoted(char quote);
  size_t append_escape(size_t position, std::string& value) const;

  std::string_view text_;
  size_t at_ = 0;
};

// Returns the statements of a script, without the `;` between them and without empty ones.
std::vector<std::string_view> split_statements(std::string_view script);

}  // namespace zipgraph::query
