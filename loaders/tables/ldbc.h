#pragma once

#include <optional>
#include <span>
#include <string>

#include "loaders/tables/table.h"

// Reads what LDBC's generator says through the names of its files.
namespace zipgraph::loaders {

// Returns the type in a name such as person_knows_person_0_0.csv, if it agrees with the header.
std::optional<std::string> ldbc_type(const Table& edges);

// Gives a table of nodes the id space that its name hints at, if a table of edges names that space.
void join_ldbc_space(Table& nodes, std::span<const Table> tables);

// A table may be split into numbered parts, of which only the first has a header. This returns
// whether a file that starts with `head` looks like a later part.
bool may_be_ldbc_part(std::string_view head, const Input& input, const LoadOptions& options);

// Returns the table that such a file continues, or null.
Table* first_ldbc_part(std::span<Table> tables, std::string_view head, const Input& input);

}  // namespace zipgraph::loaders
