#pragma once

#include "query/expr/runtime_value.h"

// Values in the notation of the openCypher TCK, such as `[1, 'a', (:Label {key: 2.0})]`.
namespace zipgraph::test {

// Nodes and edges become records with made-up ids.
query::RuntimeValue parse_kit_value(std::string_view text);

// Two values have the same text just if the TCK takes them for equal. A temporal value or a point
// is written as a string.
std::string kit_text(const query::RuntimeValue& value, bool ignores_list_order = false);
// Joins the texts of the values with " | ".
std::string row_text(std::span<const query::RuntimeValue> row, bool ignores_list_order = false);

// Cuts a line at each `|` that no backslash escapes, and trims the cells.
std::vector<std::string> split_cells(std::string_view line);

}  // namespace zipgraph::test
