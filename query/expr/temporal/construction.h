#pragma once

#include "query/expr/temporal/moment.h"

namespace zipgraph::query {

// Makes a value of one of kMomentTypes from text, from a map of components or from another such
// value. `now` is in nanoseconds since 1970.
RuntimeValue make_moment(Type type, const RuntimeValue& source, int64_t now);
// Rounds a value down to a unit such as "week", and then replaces the components in `changes`.
RuntimeValue truncate_moment(Type type, const std::string& unit, const RuntimeValue& source,
                             const RuntimeMap& changes);
// Makes a duration from text or from a map of amounts.
RuntimeValue make_duration(const RuntimeValue& source);

}  // namespace zipgraph::query
