#pragma once

#include <string_view>
#include <vector>

#include "layout/text/text.h"

namespace zipgraph::layout {

// Bytes to find, and whether they must open or close the value.
struct Literal {
  std::string_view bytes;
  bool at_start = false;
  bool at_end = false;
};

// One backward step, still to be taken.
struct BackStep {
  uint64_t token;
  Range after;
};

// The rows of the tokens in which a literal's occurrences begin: some known, and the rest as
// independent steps, which are most of the work and run as a kernel. A token that holds several
// occurrences appears once for each.
struct SearchSteps {
  std::vector<Range> rows;
  std::vector<BackStep> steps;
};

// For a literal that is at_start, only those rows count that are also opening rows. `text` has an
// index, and the literal is not empty unless it has both anchors.
SearchSteps plan_search(const Text& text, const Literal& literal);

}  // namespace zipgraph::layout
