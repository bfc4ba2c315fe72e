#include "loaders/values/numbers.h"

#include <array>
#include <charconv>
#include <limits>

#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

bool take_group_separator(std::string_view& text, char mark) {
  return take(text, mark == '.' ? "," : ".") || take(text, "\u00A0") || take(text, "\u202F") ||
         take(text, "'") || take(text, "\u2019");
}

bool take_whole_part(std::string_view& text, char mark, Number& number) {
  const std::string_view first = take_while(text, is_digit);
  number.digits = first;
  number.padded |= first.size() > 1 && first[0] == '0';
  while (take_group_separator(text, mark)) {
    const std::string_view group = take_while(text, is_digit);
    if (first.empty() || first.size() > 3 || first[0] == '0' || group.size() != 3) return false;
    number.digits += group;
    number.grouped = true;
  }
  return true;
}

bool take_exponent(std::string_view& text, Number& number) {
  if (!take(text, "e") && !take(text, "E")) return true;
  const bool negative = take(text, "-");
  number.has_exponent = true;
  number.bare_exponent = !negative && !take(text, "+") && !number.has_mark;
  const std::string_view digits = take_while(text, is_digit);
  int exponent = 0;
  if (std::from_chars(digits.begin(), digits.end(), exponent).ec != std::errc()) return false;
  number.exponent += negative ? -exponent : exponent;
  return true;
}

void strip_zeros(Number& number) {
  const size_t kept = number.digits.find_last_not_of('0') + 1;
  number.exponent = kept == 0 ? 0 : number.exponent + (number.digits.size() - kept);
  number.digits.resize(kept);
  number.digits.erase(0, number.digits.find_first_not_of('0'));
}

}  // namespace

std::optional<Number> read_number(std::string_view text, char mark) {
  Number number;
  number.negative = take(text, "-") || take(text, "\u2212");
  number.padded = !number.negative && take(text, "+");
  if (!take_whole_part(text, mark, number)) return std::nullopt;
  if (take(text, {&mark, 1})) {
    const std::string_view fraction = take_while(text, is_digit);
    number.has_mark = true;
    number.digits += fraction;
    number.exponent = -static_cast<int64_t>(fraction.size());
  }
  if (number.digits.empty() || !take_exponent(text, number) || !text.empty()) return std::nullopt;
  strip_zeros(number);
  number.padded |= number.negative && number.digits.empty() && number.looks_whole();
  return number;
}

std::optional<int64_t> to_integer(const Number& number, int shift) {
  if (number.digits.empty()) return 0;
  const int64_t zeros = number.exponent + shift;
  if (zeros < 0 || zeros + number.digits.size() > 19) return std::nullopt;
  const std::string text = (number.negative ? "-" : "") + number.digits + std::string(zeros, '0');
  int64_t integer = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), integer).ec != std::errc()) {
    return std::nullopt;
  }
  return integer;
}

std::optional<double> to_real(const Number& number) {
  const std::string text = "0" + number.digits + "e" + std::to_string(number.exponent);
  double real = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), real).ec != std::errc()) {
    return std::nullopt;
  }
  return number.negative ? -real : real;
}

bool survives_as_real(const Number& number) {
  constexpr size_t kMostDigits = 40;
  if (number.digits.empty()) return true;
  const std::optional<double> real = to_real(number);
  if (!real || number.digits.size() > kMostDigits) return false;
  std::array<char, kMostDigits + 16> text;
  const char* end = std::to_chars(text.begin(), text.end(), *real, std::chars_format::scientific,
                                  static_cast<int>(number.digits.size()) - 1)
                        .ptr;
  const std::optional<Number> again = read_number({text.data(), end}, '.');
  return again && again->digits == number.digits && again->exponent == number.exponent;
}

std::optional<double> read_non_finite(std::string_view text) {
  using Limits = std::numeric_limits<double>;
  if (same_word(text, "nan")) return Limits::quiet_NaN();
  const bool negative = take(text, "-");
  if (!negative) take(text, "+");
  if (!is_one_of(text, {"inf", "infinity"})) return std::nullopt;
  return negative ? -Limits::infinity() : Limits::infinity();
}

}  // namespace zipgraph::loaders
