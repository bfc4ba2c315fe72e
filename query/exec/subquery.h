#pragma once

#include "query/exec/execution.h"

namespace zipgraph::query {

// Runs each of the branches for each row. Every result has its row's position in the slot
// `row_number`, and those positions never descend. `rows` must outlive the run.
Chunks run_for_each_row(std::span<const Pipeline> branches, const Chunk& rows, Slot row_number,
                        Execution& execution);

// Evaluates EXISTS, COUNT or COLLECT.
ValueVector evaluate_subquery(const Expr& expr, const Chunk& rows, Execution& execution);

}  // namespace zipgraph::query
