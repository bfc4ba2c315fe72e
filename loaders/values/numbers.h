#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// Parses numbers as people write them.
namespace zipgraph::loaders {

// A number whose exact value is digits * 10^exponent, with how it was written.
struct Number {
  bool negative = false;
  std::string digits;  // No zero at either end; empty for 0.
  int64_t exponent = 0;

  bool has_mark = false;
  bool has_exponent = false;
  bool grouped = false;        // As in 1,234.
  bool padded = false;         // 007, +7 or -0, which is how codes and telephone numbers look.
  bool bare_exponent = false;  // 12e3, which is how hexadecimal looks.

  bool looks_whole() const { return !has_mark && !has_exponent; }
};

// `mark` is the decimal mark, '.' or ','. The other one, a no-break space or an apostrophe may
// group thousands.
std::optional<Number> read_number(std::string_view text, char mark);

// Returns the number times 10^shift, if that is whole and fits.
std::optional<int64_t> to_integer(const Number& number, int shift = 0);
// Returns the nearest double, if there is a finite one that is zero only for zero.
std::optional<double> to_real(const Number& number);
// Returns whether the nearest double gives all of the number's digits back.
bool survives_as_real(const Number& number);

// Reads NaN and the infinities, in their usual spellings.
std::optional<double> read_non_finite(std::string_view text);

}  // namespace zipgraph::loaders
