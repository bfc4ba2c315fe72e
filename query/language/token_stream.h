#pragma once

#include <optional>

#include "query/language/lexer.h"

namespace zipgraph::query {

// All the tokens of one statement, and a position among them. A *phrase* is one or more keywords or
// symbols with spaces between them, such as "ORDER BY", and matches in any letter case.
class TokenStream {
 public:
  // Throws if the statement has too many tokens.
  explicit TokenStream(std::string_view text);

  std::string_view text() const { return text_; }
  size_t size() const { return tokens_.size(); }
  size_t index() const { return at_; }
  const Token& peek(size_t ahead = 0) const {
    return tokens_[std::min(at_ + ahead, tokens_.size() - 1)];
  }
  uint32_t position() const { return peek().position; }
  const Token& take() { return tokens_[std::exchange(at_, std::min(at_ + 1, tokens_.size() - 1))]; }
  // Returns the text from `position` to the end of the last token that was taken.
  std::string_view text_since(uint32_t position) const;

  bool at(std::string_view phrase, size_t ahead = 0) const { return length_at(phrase, ahead) != 0; }
  bool at_any(std::initializer_list<std::string_view> phrases, size_t ahead = 0) const;
  bool at_name(size_t ahead = 0) const {
    return peek(ahead).kind == Token::Kind::word || peek(ahead).kind == Token::Kind::quoted_name;
  }
  bool accept(std::string_view phrase);
  void expect(std::string_view phrase);
  // `what` says what the name is for, as in "a label".
  std::string expect_name(std::string_view what);
  // Takes any token as a name, and throws if it is too long for one.
  std::string take_name();
  std::string take_value() { return lexer_.value_of(take()); }

  // Returns how far ahead the next token is, once any bracket that opens `ahead` has closed.
  size_t past(size_t ahead) const;

  [[noreturn]] void fail_expecting(std::string_view what) const;
  [[noreturn]] void fail_here(std::string_view message) const {
    fail_at(text_, position(), message);
  }
  [[noreturn]] void fail_there(uint32_t position, std::string_view message) const {
    fail_at(text_, position, message);
  }
  [[noreturn]] void fail_unsupported(std::string_view what) const;

 private:
  size_t length_at(std::string_view phrase, size_t ahead) const;

  std::string_view text_;
  Lexer lexer_;
  std::vector<Token> tokens_;
  std::vector<uint32_t>
      closers_;  // For an opening bracket the index of its partner, or else its own.
  size_t at_ = 0;
};

}  // namespace zipgraph::query
