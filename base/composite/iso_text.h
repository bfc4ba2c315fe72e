#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/composite/types.h"

// Temporal values as ISO 8601 text, in the forms of the openCypher TCK. Whatever is formatted is
// parsed back to the same value.
namespace zipgraph {

// The zone of a text that names none: `name` if that is not empty, and else the offset.
struct DefaultZone {
  int32_t offset_seconds = 0;
  std::string name;
  // Whether a local time that a change of the clocks skips is moved on by that change, or refused.
  bool moves_skipped_times = false;
};

// Reads a date, or a composite value other than a point. A zoned datetime may come back as a
// DateTime. Throws invalid_request with the cause alone, as in "it has no time zone".
Value parse_temporal(ValueKind kind, std::string_view text,
                     const std::optional<DefaultZone>& default_zone = std::nullopt);

// `value` must be a composite value other than a point.
std::string format_temporal(const Value& value);

}  // namespace zipgraph
