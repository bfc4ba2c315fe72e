#pragma once

#include "query/expr/runtime_value.h"

// The language's one ordering, equality and hash. Values that can be stored are compared by
// gpu/values/value_order.h.
namespace zipgraph::query {

using gpu::Comparison;

// Returns -1, 0 or 1 by the total order of ORDER BY, in which null comes last. Values that tie are
// one group, and one distinct value: so are 1 and 1.0, two NaNs and two nulls.
int order_of(const RuntimeValue& left, const RuntimeValue& right);
// Values that tie have equal hashes. The high bits are well mixed.
uint64_t hash_of(const RuntimeValue& value);

// Applies = or another comparison, which gives null if it is unknown or the types have no order.
RuntimeValue compare(Comparison comparison, const RuntimeValue& left, const RuntimeValue& right);

}  // namespace zipgraph::query
