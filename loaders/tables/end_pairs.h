#pragma once

#include <string>
#include <string_view>

#include "loaders/tables/header.h"

// Knows the pairs of headings, besides the standard ones, that name the two ends of an edge.
namespace zipgraph::loaders {

// Returns a heading in lower case, without its spaces, hyphens and underscores.
std::string folded(std::string_view heading);

// Gives a familiar or a numbered pair the roles of source and target, and returns whether there is
// one. Unless `role` says that the rows are edges, a pair that a table of nodes might well have
// counts only if nothing else could be the id.
bool assign_end_pair(Header& header, Role role);

// Returns whether two headings are known to name nodes of one kind.
bool is_end_pair(const Column& source, const Column& target);

}  // namespace zipgraph::loaders
