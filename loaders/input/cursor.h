#pragma once

#include <string>
#include <string_view>

#include "loaders/session.h"

namespace zipgraph::loaders {

// One pass over a file's text, a byte at a time, for formats that cannot be split into lines.
class TextCursor {
 public:
  static constexpr int kEnd = -1;

  TextCursor(Session& session, Input& input, TextFile::Purpose purpose)
      : file_(session, input, purpose) {}

  // These return a byte from 0 to 255, or kEnd.
  int peek() { return at_ < block_.size() || refill() ? static_cast<uint8_t>(block_[at_]) : kEnd; }
  int next() {
    const int byte = peek();
    if (byte == kEnd) return byte;
    if (byte == '\r' || (byte == '\n' && previous_ != '\r')) ++line_;
    previous_ = block_[at_++];
    return byte;
  }
  // Moves past blanks and line ends, and returns peek().
  int skip_space();
  // Moves the next byte to the end of `text`. Throws at the end of the file, and if `text` would
  // pass kMaxRowBytes. `what` names the text in those errors.
  char take_into(std::string& text, std::string_view what);
  // Returns the rest of the line, and moves to the next one.
  std::string take_line();

  uint64_t line() const { return line_; }
  // Returns the line of the byte that next() last gave.
  uint64_t line_of_last() const {
    return previous_ == '\n' || previous_ == '\r' ? line_ - 1 : line_;
  }
  const std::string& file() const { return file_.name(); }
  [[noreturn]] void refuse(std::string_view message) const { fail_at(file(), line_, message); }

 private:
  bool refill();

  TextFile file_;
  std::string block_;
  size_t at_ = 0;
  bool ended_ = false;
  char previous_ = 0;
  uint64_t line_ = 1;
};

}  // namespace zipgraph::loaders
