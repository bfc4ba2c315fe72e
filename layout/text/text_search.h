#pragma once

#include <string_view>
#include <vector>

#include "layout/text/text.h"

namespace zipgraph::layout {

// Bytes to find, and whether they must be at the start or the end of the value.
struct Literal {
  std::string_view bytes;
  bool at_start = false;
  bool at_end = false;
};

// The arguments of a call to TextIndex::step_back() that is still to be made.
struct BackStep {
  uint64_t token;
  Range after;
};

// The rows of the tokens in which a literal's occurrences begin. Some are known already. The rest
// are given as independent steps, which are most of the work and run as a kernel. A token that
// holds several occurrences appears once for each.
struct SearchSteps {
  std::vector<Range> rows;
  std::vector<BackStep> steps;
};

// Plans the search for a literal in a text, which must have an index. The literal may be empty only
// if it has both anchors. If it is at_start, the caller must keep only the rows that are in
// TextIndex::opening_rows.
SearchSteps plan_search(const Text& text, const Literal& literal);

}  // namespace zipgraph::layout
