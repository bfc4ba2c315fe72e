#pragma once

#include <string_view>

#include "base/budget.h"
#include "query/language/syntax.h"

namespace zipgraph::query {

// Parses one statement. Errors give their place. `memory` is charged for the tree.
syntax::Statement parse_statement(std::string_view text, Reservation& memory);

}  // namespace zipgraph::query
