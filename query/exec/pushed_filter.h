#pragma once

#include "query/exec/execution.h"
#include "query/filter.h"

namespace zipgraph::query {

// Splits the predicates on one node or edge into those that the filter planner can test on the
// compressed columns, and the rest. A predicate is pushed only if its filter holds exactly where it
// is true, so a match need not be decoded and tested again.
struct PushedFilter {
  PushedFilter(Slot slot, bool of_edges, std::span<const Expr> predicates, Execution& execution);

  Condition condition;
  std::vector<const Expr*> pushed;
  std::vector<const Expr*> rest;
  std::string label;              // One that the condition requires, or empty.
  std::vector<std::string> keys;  // Those that the condition tests.
};

// Keeps the rows for which each of the predicates is true.
Chunk rows_passing(Chunk rows, std::span<const Expr* const> predicates, Execution& execution);

}  // namespace zipgraph::query
