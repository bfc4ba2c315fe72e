#pragma once

#include <string_view>

#include "loaders/input/input.h"
#include "loaders/tables/header.h"

namespace zipgraph::loaders {

// Returns the format that the options name, or else that of the text that starts with `head`. Any
// kind of table is Format::csv. Throws for a known format that cannot be loaded.
Format detect_format(std::string_view head, const Input& input, Role role,
                     const LoadOptions& options);

}  // namespace zipgraph::loaders
