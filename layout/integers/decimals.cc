#include "layout/integers/decimals.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "base/value.h"

namespace zipgraph::layout {
namespace {

constexpr std::array kPowersOfTen = {1e0, 1e1, 1e2, 1e3,  1e4,  1e5,  1e6,
                                     1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13};

double from_decimal(uint64_t number, size_t decimals) {
  return static_cast<double>(integer_from_bits(number)) / kPowersOfTen.at(decimals);
}

std::optional<uint64_t> to_decimal(uint64_t bits, size_t decimals) {
  const double scaled =
      scalar_from_bits(ValueKind::real, bits).as<double>() * kPowersOfTen[decimals];
  if (!(std::abs(scaled) < 0x1p52)) return std::nullopt;
  const uint64_t number = ordered_bits(std::llround(scaled));
  if (scalar_bits(from_decimal(number, decimals)) != bits) return std::nullopt;
  return number;
}

}  // namespace

uint8_t convert_to_decimals(std::span<uint64_t> numbers) {
  for (size_t decimals = 0; decimals < kPowersOfTen.size(); ++decimals) {
    const auto is_exact = [&](uint64_t bits) { return to_decimal(bits, decimals).has_value(); };
    if (!std::all_of(numbers.begin(), numbers.end(), is_exact)) continue;
    for (uint64_t& number : numbers) number = *to_decimal(number, decimals);
    return decimals;
  }
  return kNotDecimal;
}

uint64_t bits_of_decimal(uint64_t number, uint8_t decimals) {
  return decimals == kNotDecimal ? number : scalar_bits(from_decimal(number, decimals));
}

}  // namespace zipgraph::layout
