#pragma once

#include "query/expr/expression.h"

// Writes bound expressions for a person who reads a plan. `names` has the name of each slot.
namespace zipgraph::query {

// A slot that has no name is written as in `#3`.
std::string slot_text(Slot slot, std::span<const std::string> names);
// Subqueries are left out, and long values are cut short.
std::string expression_text(const Expr& expr, std::span<const std::string> names);

}  // namespace zipgraph::query
