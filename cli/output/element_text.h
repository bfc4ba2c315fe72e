#pragma once

#include "base/json_tree.h"

namespace zipgraph::cli {

// Returns a value of a statement's row for a person to read, with its nodes, edges and paths as
// patterns.
std::string readable_value(const Json& value);

}  // namespace zipgraph::cli
