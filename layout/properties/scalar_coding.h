#pragma once

#include <span>

#include "layout/properties/property_group.h"

namespace zipgraph::layout {

// `numbers` are the scalar_bits() of floats. If one power of ten turns them all into integers
// without loss, replaces them by those integers' ordered_bits() and returns the exponent. Otherwise
// returns Column::kNotDecimal.
uint8_t convert_to_decimals(std::span<uint64_t> numbers);

}  // namespace zipgraph::layout
