#pragma once

#include <span>

#include "loaders/tables/sample.h"
#include "loaders/tables/table_layout.h"

namespace zipgraph::loaders {

// Recognises a list of edges with no header, as SNAP, KONECT and gMark write them, in one of
// `samples`. Fills in the dialect and the columns, and a note on whatever it had to guess. Returns
// false if the file is no such list.
bool detect_edge_list(std::span<const Sample> samples, const LoadOptions& options,
                      TableLayout& layout);

}  // namespace zipgraph::loaders
