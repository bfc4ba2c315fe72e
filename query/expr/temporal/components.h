#pragma once

#include "query/expr/runtime_value.h"

namespace zipgraph::query {

// Reads a component of a date, a time, a datetime or a duration, such as `year` or `minutesOfHour`.
RuntimeValue temporal_component(const RuntimeValue& value, std::string_view name);

}  // namespace zipgraph::query
