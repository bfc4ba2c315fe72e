#pragma once

#include <string>
#include <vector>

#include "gpu/csv/parse.h"
#include "loaders/tables/header.h"

namespace zipgraph::loaders {

// How a delimited file is laid out.
struct TableLayout {
  gpu::Dialect dialect;
  Header header;
  size_t data_offset = 0;    // Where the rows start in the decoded text.
  bool names_roles = false;  // The file has a header that names its ids.
  bool is_padded = false;    // Spaces around cells are padding, and are removed even from text.
  bool has_given_columns = false;
  bool is_undirected = false;
  std::vector<std::string> notes;
};

}  // namespace zipgraph::loaders
