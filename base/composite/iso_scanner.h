#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "base/composite/types.h"
#include "base/error.h"

namespace zipgraph {

[[noreturn]] inline void refuse_text(std::string_view cause) {
  throw Error(ErrorCode::invalid_request, std::string(cause));
}

// Takes the pieces of an ISO 8601 text from its front.
class IsoScanner {
 public:
  // `expected` is the cause to report when the text has another form.
  IsoScanner(std::string_view text, std::string_view expected) : rest_(text), expected_(expected) {}

  bool done() const { return rest_.empty(); }
  std::string_view rest() const { return rest_; }
  size_t digits_ahead() const {
    return std::min(rest_.find_first_not_of("0123456789"), rest_.size());
  }
  void expect(bool holds) const {
    if (!holds) refuse_text(expected_);
  }

  bool take(std::string_view any_of) {
    if (done() || any_of.find(rest_[0]) == std::string_view::npos) return false;
    rest_.remove_prefix(1);
    return true;
  }

  // Returns -1 or 1, or 0 if there is no sign.
  int take_sign() { return take("-") ? -1 : take("+") ? 1 : 0; }

  // `digits` must be at most 18.
  int64_t take_number(size_t digits) {
    expect(digits != 0 && digits <= digits_ahead());
    int64_t number = 0;
    for (const char digit : rest_.substr(0, digits)) number = number * 10 + (digit - '0');
    rest_.remove_prefix(digits);
    return number;
  }

  // Returns a decimal fraction in billionths, or 0 if there is none.
  int64_t take_fraction() {
    if (!take(".,")) return 0;
    expect(digits_ahead() != 0);
    int64_t billionths = 0;
    int64_t scale = kNanosecondsPerSecond;
    for (const char digit : rest_.substr(0, digits_ahead())) {
      scale /= 10;
      if (scale == 0 && digit != '0') refuse_text("it has more than nine decimals");
      billionths += scale * (digit - '0');
    }
    rest_.remove_prefix(digits_ahead());
    return billionths;
  }

  // Returns the text before `end`, and takes that character too.
  std::string_view take_until(char end) {
    const std::string_view taken = rest_.substr(0, rest_.find(end));
    expect(taken.size() != rest_.size());
    rest_.remove_prefix(taken.size() + 1);
    return taken;
  }

 private:
  std::string_view rest_;
  std::string_view expected_;
};

}  // namespace zipgraph
