#pragma once

#include <string>
#include <string_view>

#include "base/composite/types.h"

// The part of base/composite/iso_text.h that handles durations.
namespace zipgraph {

// Reads P1Y2M3W4DT5H6M7.5S, where any amount may have a sign and a fraction, or
// P0001-02-04T05:06:07.5. A fraction of a month or a day is carried into the smaller units.
IsoDuration parse_duration(std::string_view text);

std::string format_duration(const IsoDuration& duration);

}  // namespace zipgraph
