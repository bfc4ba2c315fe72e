#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "loaders/options.h"
#include "loaders/tables/column.h"

// What a table's headings say: plain names, neo4j-admin's and Neptune's tags, LDBC's `Person.id`.
namespace zipgraph::loaders {

enum class Role { automatic, nodes, edges };

std::string_view name_of(ColumnRole role);

struct Header {
  Role role = Role::nodes;
  std::vector<Column> columns;
  bool took_first_as_id = false;
  bool is_ldbc = false;

  // The first column with that role, or null.
  const Column* find(ColumnRole role) const;
  Column* find(ColumnRole role);
};

// Whether these cells name an id, or a source and a target, as `role` needs.
bool names_roles(std::span<const std::string> cells, Role role, const LoadOptions& options);

// Throws invalid_request for a header that cannot serve.
Header read_header(std::span<const std::string> headings, Role role, const LoadOptions& options);

// A heading that read_header() takes as the property `name`, whatever it holds.
std::string property_heading(std::string_view name, Scalar scalar);

}  // namespace zipgraph::loaders
