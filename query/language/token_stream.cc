#include "query/language/token_stream.h"

#include <algorithm>

#include "base/names.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {

TokenStream::TokenStream(std::string_view text) : text_(text), lexer_(text) {
  constexpr size_t kMaxTokens = 250'000;
  std::vector<uint32_t> open;
  do {
    const Token& token = tokens_.emplace_back(lexer_.next());
    const auto index = static_cast<uint32_t>(closers_.size());
    closers_.push_back(index);
    if (index == kMaxTokens)
      fail_there(
          token.position,
          fmt::format("a statement has at most {} tokens; pass data as parameters", kMaxTokens));
    if (token.text == "(" || token.text == "[" || token.text == "{") open.push_back(index);
    if ((token.text == ")" || token.text == "]" || token.text == "}") && !open.empty()) {
      closers_[open.back()] = index;
      open.pop_back();
    }
  } while (tokens_.back().kind != Token::Kind::end);
}

std::string_view TokenStream::text_since(uint32_t position) const {
  const Token& last = tokens_[at_ - 1];
  return text_.substr(position, last.position + last.text.size() - position);
}

size_t TokenStream::length_at(std::string_view phrase, size_t ahead) const {
  for (size_t length = 1;; ++length) {
    const std::string_view word = phrase.substr(0, phrase.find(' '));
    if (!is_same_word(peek(ahead + length - 1).text, word)) return 0;
    if (word.size() == phrase.size()) return length;
    phrase.remove_prefix(word.size() + 1);
  }
}

bool TokenStream::at_any(std::initializer_list<std::string_view> phrases, size_t ahead) const {
  return std::ranges::any_of(phrases, [&](std::string_view phrase) { return at(phrase, ahead); });
}

bool TokenStream::accept(std::string_view phrase) {
  const size_t length = length_at(phrase, 0);
  at_ += length;
  return length != 0;
}

void TokenStream::expect(std::string_view phrase) {
  if (!accept(phrase)) fail_expecting(quote(phrase));
}

std::string TokenStream::expect_name(std::string_view what) {
  if (!at_name()) fail_expecting(what);
  return take_name();
}

std::string TokenStream::take_name() {
  if (peek().text.size() > kMaxNameBytes + 2)
    fail_here(fmt::format("a name has at most {} bytes", kMaxNameBytes));
  return take_value();
}

size_t TokenStream::past(size_t ahead) const {
  return at_ + ahead < tokens_.size() ? closers_[at_ + ahead] - at_ + 1 : ahead + 1;
}

void TokenStream::fail_expecting(std::string_view what) const {
  fail_here(fmt::format(
      "expected {}, but found {}", what,
      peek().kind == Token::Kind::end ? "the end of the statement" : quote(peek().text)));
}

void TokenStream::fail_unsupported(std::string_view what) const {
  fail_at(text_, position(), fmt::format("{} is not supported", what), status::kUnsupported);
}

}  // namespace zipgraph::query
