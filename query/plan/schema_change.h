#pragma once

#include "engine/constraint.h"
#include "query/expr/expression.h"

namespace zipgraph::query {

// CREATE or DROP of a constraint or an index.
struct SchemaChange {
  bool drops = false;
  bool is_conditional = false;  // Whether it has IF EXISTS or IF NOT EXISTS.
  std::optional<Expr> name;     // A literal or a parameter.
  Constraint rule;  // It has no name. For DROP, its kind only tells an index from a constraint.
};

}  // namespace zipgraph::query
