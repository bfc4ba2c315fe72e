#pragma once

#include "query/plan.h"
#include "query/plan/logical.h"

namespace zipgraph::query {

// Returns an operator's name and, as its detail `details`, what it does in the language's own
// terms.
Plan describe_step(const LogicalOperator& op, const StatementPlan& plan);

}  // namespace zipgraph::query
