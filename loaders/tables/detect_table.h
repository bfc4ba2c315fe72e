#pragma once

#include <string_view>

#include "loaders/options.h"
#include "loaders/tables/table_layout.h"

namespace zipgraph::loaders {

// Finds the delimiter, the header and what is above it. `head` is the start of a file, and must end
// with a line end if it is the whole file. Throws invalid_request with a message that starts with
// the line's number.
TableLayout detect_table(std::string_view head, Role role, const LoadOptions& options);

}  // namespace zipgraph::loaders
