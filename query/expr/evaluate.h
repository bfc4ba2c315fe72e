#pragma once

#include "query/expr/environment.h"

// Evaluates bound expressions, a column at a time. An operand that cannot affect a row's result, as
// after a false one in AND, is not evaluated for that row, and so raises no error. But
// any(), all(), none() and single() test every item, even after one has settled the result.
namespace zipgraph::query {

ValueVector evaluate(const Expr& expr, const Chunk& rows, Environment& environment);
// Returns the rows for which the condition is true. Throws if it is neither a boolean nor null.
RowIndexes rows_where(const Expr& condition, const Chunk& rows, Environment& environment);

}  // namespace zipgraph::query
