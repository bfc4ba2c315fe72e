#pragma once

#include <span>
#include <string>

#include "loaders/tables/sample.h"
#include "loaders/tables/table_layout.h"

namespace zipgraph::loaders {

// Lays out a table whose columns an option lists, in the dialect of one of `samples`. A header in
// the file is skipped. Returns false if the list cannot be meant for this file, because its own
// header describes another kind of table. `head` is the text that the samples are part of.
bool use_given_columns(const std::string& list, std::span<const Sample> samples,
                       std::string_view head, Role role, const LoadOptions& options,
                       TableLayout& layout);

}  // namespace zipgraph::loaders
