#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "gpu/csv/parse.h"

namespace zipgraph::loaders {

// One row of a Sample.
struct SampleRow {
  std::vector<std::string> cells;  // Trimmed, and without the empty ones at the end.
  size_t width = 0;                // The number of cells, including those empty ones.
  size_t filled = 0;
  std::string_view text;
  bool follows_gap = false;  // An empty row comes just before it.
  bool is_padded = false;    // Each delimiter is followed by a space.

  bool is_comment() const { return text.starts_with('#') || text.starts_with('%'); }
};

// The first rows of a file that are not empty, as one dialect would read them.
struct Sample {
  // Borrows `text`. A row that is cut off at its end is left out.
  Sample(std::string_view text, gpu::Dialect dialect);

  gpu::Dialect dialect;
  std::vector<SampleRow> rows;
  size_t usual_width = 0;
  double regularity = 0;  // The share of rows that have the usual width.
};

}  // namespace zipgraph::loaders
