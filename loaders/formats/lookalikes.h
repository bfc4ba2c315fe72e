#pragma once

#include <string_view>

#include "loaders/input/input.h"

// Names the files that cannot be loaded but would pass for tables, and says what to do with them.
// `head` is the start of the file's text. These throw invalid_request.
namespace zipgraph::loaders {

// Refuses what stands in the place of the data, whatever format was expected: a Git LFS pointer, or
// an archive inside an archive.
void refuse_stand_in(std::string_view head, const Input& input);

// Refuses DOT, LGL and adjacency matrices.
void refuse_lookalike(std::string_view head, const Input& input);

}  // namespace zipgraph::loaders
