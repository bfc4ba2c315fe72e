#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "loaders/options.h"
#include "loaders/tables/column.h"
#include "loaders/tables/end_pairs.h"

// Interprets a table's headings: plain names, neo4j-admin's and Neptune's tags, and LDBC's
// `Person.id`.
namespace zipgraph::loaders {

enum class Role { automatic, nodes, edges };

std::string_view name_of(ColumnRole role);

// The columns of a table, and whether its rows are nodes or edges.
struct Header {
  Role role = Role::nodes;
  std::vector<Column> columns;
  bool took_first_as_id = false;
  bool is_ldbc = false;
  Ends ends = Ends::standard;
  std::vector<std::pair<size_t, ForeignKey>> foreign_keys;  // Each with its column.

  // These return the first column with that role, or null.
  const Column* find(ColumnRole role) const;
  Column* find(ColumnRole role);
};

// Returns the header with only its id, or its source and target, as `role` needs. Returns nothing
// if these cells do not name them.
std::optional<Header> find_roles(std::span<const std::string> cells, Role role,
                                 const LoadOptions& options);

// Assigns each column its role and type. Throws invalid_request for an unusable header.
Header read_header(std::span<const std::string> headings, Role role, const LoadOptions& options);

// Returns a heading that read_header() takes as the property `name`, whatever characters the name
// holds.
std::string property_heading(std::string_view name, Scalar scalar);

}  // namespace zipgraph::loaders
