#pragma once

#include <string_view>

#include "loaders/tables/column.h"

namespace zipgraph::loaders {

// Parses one cell of a header:
//
//   heading = "~" tag | name [":" (type | tag) ["(" space or cardinality ")"] ["[]"]
//             ["{" options "}"]]
//
// A name may be in backquotes. Text that does not fit is a name as a whole, so this never fails.
Column read_heading(std::string_view heading);

// Throws invalid_request if the heading has an option in braces that cannot be honoured.
void check_heading(const Column& column);

}  // namespace zipgraph::loaders
