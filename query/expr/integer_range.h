#pragma once

#include "query/expr/runtime_value.h"
#include "query/expr/status.h"

namespace zipgraph::query {

// The integers of a call of range(), which UNWIND reads without listing them.
struct IntegerRange {
  IntegerRange() = default;
  explicit IntegerRange(std::span<const RuntimeValue> arguments) {
    for (const RuntimeValue& argument : arguments) {
      if (!argument.is(Type::integer))
        fail_with(status::kArgumentError, "range() needs integers, not {}",
                  name_of(argument.type()));
    }
    first = arguments[0].as_integer();
    if (arguments.size() > 2) step = arguments[2].as_integer();
    if (step == 0) fail_with(status::kArgumentError, "the step of range() must not be 0");
    const __int128 distance = __int128{arguments[1].as_integer()} - first;
    if (distance == 0 || (distance < 0) == (step < 0))
      size = static_cast<uint64_t>(std::min<__int128>(distance / step + 1, kNone));
  }

  RuntimeValue operator[](uint64_t i) const {
    return RuntimeValue::integer(static_cast<int64_t>(first + __int128{step} * i));
  }

  int64_t first = 0;
  int64_t step = 1;
  uint64_t size = 0;
};

}  // namespace zipgraph::query
