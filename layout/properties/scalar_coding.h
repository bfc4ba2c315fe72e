#pragma once

#include <span>

#include "layout/properties/property_group.h"

namespace zipgraph::layout {

// If the floats with these scalar_bits() all come back exactly from integers over one power of ten,
// replaces them by those integers' ordered_bits() and returns the power. Else Column::kNotDecimal.
uint8_t convert_to_decimals(std::span<uint64_t> numbers);

}  // namespace zipgraph::layout
