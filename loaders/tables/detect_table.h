#pragma once

#include <string_view>

#include "loaders/options.h"
#include "loaders/tables/table_layout.h"

namespace zipgraph::loaders {

// Finds the delimiter, the header and what is above it, from the start of a file, which ends with a
// line end if it is the whole file. Throws invalid_request, starting with the line's number.
TableLayout detect_table(std::string_view head, Role role, const LoadOptions& options);

}  // namespace zipgraph::loaders
