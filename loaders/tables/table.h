#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "loaders/session.h"
#include "loaders/tables/table_layout.h"

namespace zipgraph::loaders {

// Delimited files that share a layout. Only the first need have a header.
struct Table {
  TableLayout layout;
  std::vector<Input*> inputs;
  std::string encoding;
  std::vector<std::string> labels;
  std::string type;
  const LoadOptions* options = nullptr;
  bool is_mapped = false;  // A mapping file describes it.
  // The later inputs that start with the same lines as were skipped in the first.
  std::set<const Input*> with_same_preamble;

  // These have an entry for each column, once infer_types() has run.
  std::vector<ValueFormat> value_formats;
  std::vector<bool> inferred;

  const std::vector<Column>& columns() const { return layout.header.columns; }
};

// Gives each undeclared column a type. If there is such a column, this makes a pass over the files.
void infer_types(Session& session, Table& table);

// Warns if ends of a table's edges seem to be different things, and yet share an id. That is an
// error if a mapping file names the two columns, since it could have given them id spaces.
void check_overlap(Session& session, const Table& table);

void load_table(Session& session, Table& table);

// Returns a column's description for messages, such as: column 2 ("age").
std::string column_title(const Table& table, size_t column);

}  // namespace zipgraph::loaders
