#include "loaders/input/cursor.h"

namespace zipgraph::loaders {

bool TextCursor::refill() {
  constexpr size_t kCursorBlockBytes = size_t{256} << 10;
  if (ended_) return false;
  file_.show_progress();
  file_.read(block_, kCursorBlockBytes);
  at_ = 0;
  ended_ = block_.size() < kCursorBlockBytes;
  if (ended_) file_.finish();
  return !block_.empty();
}

int TextCursor::skip_space() {
  while (peek() == ' ' || peek() == '\t' || peek() == '\n' || peek() == '\r') next();
  return peek();
}

char TextCursor::take_into(std::string& text, std::string_view what) {
  if (peek() == kEnd) refuse(fmt::format("the file ends inside {}", what));
  if (text.size() >= kMaxRowBytes) {
    refuse(fmt::format("{} is longer than {} MiB", what, kMaxRowBytes >> 20));
  }
  text += static_cast<char>(next());
  return text.back();
}

std::string TextCursor::take_line() {
  std::string text;
  while (peek() != kEnd && peek() != '\n' && peek() != '\r') take_into(text, "a line");
  if (next() == '\r' && peek() == '\n') next();
  return text;
}

}  // namespace zipgraph::loaders
