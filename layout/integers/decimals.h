#pragma once

#include <cstdint>
#include <span>

namespace zipgraph::layout {

// Stands in for the exponent of numbers that are stored as they are.
inline constexpr uint8_t kNotDecimal = 255;

// `numbers` are the scalar_bits() of floats. If one power of ten turns them all into integers
// without loss, replaces them by those integers' ordered_bits() and returns the exponent. Otherwise
// returns kNotDecimal.
uint8_t convert_to_decimals(std::span<uint64_t> numbers);
// Undoes that for one number. The result ascends with `number`.
uint64_t bits_of_decimal(uint64_t number, uint8_t decimals);

}  // namespace zipgraph::layout
