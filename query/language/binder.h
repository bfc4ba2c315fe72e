#pragma once

#include "query/language/syntax.h"
#include "query/plan/logical.h"
#include "query/procedures/procedure.h"

namespace zipgraph::query {

// Resolves the names of a statement and checks its types, and returns its plan before any rewrite.
// `text` is what it was parsed from.
StatementPlan bind_statement(const syntax::Statement& statement, std::string_view text,
                             const Procedures& procedures, const Budget& budget);

}  // namespace zipgraph::query
