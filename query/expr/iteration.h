#pragma once

#include "query/expr/environment.h"

namespace zipgraph::query {

// Evaluates a list comprehension, all(), any(), none(), single() or reduce().
ValueVector evaluate_iteration(const Expr& expr, const Chunk& rows, Environment& environment);

}  // namespace zipgraph::query
