#pragma once

#include "query/expr/temporal/moment.h"

namespace zipgraph::query {

// The parts of a duration, which may have fractions. A long double holds any int64.
struct Amounts {
  long double months = 0;
  long double days = 0;
  long double seconds = 0;
  long double nanoseconds = 0;
};

long double exact_number(const RuntimeValue& number);
// Carries each fraction into the next smaller unit, and drops a fraction of a nanosecond.
RuntimeValue duration_of(Amounts amounts);

// Returns nothing unless the operation is one on a duration.
std::optional<RuntimeValue> calculate_temporal(gpu::Arithmetic operation, const RuntimeValue& left,
                                               const RuntimeValue& right);

enum class DurationUnit { all, months, days, seconds };
// Returns the time from one moment to another. Each takes the parts that it lacks from the other.
RuntimeValue duration_between(const RuntimeValue& from, const RuntimeValue& to, DurationUnit unit);

}  // namespace zipgraph::query
