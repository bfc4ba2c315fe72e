#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "loaders/tables/column.h"

// Knows the pairs of headings, besides the standard ones, that name the two ends of an edge.
namespace zipgraph::loaders {

// How the source and the target of a table of edges were found.
enum class Ends {
  standard,  // By the names or tags that docs/loading.md lists under "Headers".
  familiar,  // By a pair such as `follower` and `followee`.
  numbered,  // By a pair such as `protein1` and `protein2`.
  chosen,    // By options.
};

// Returns a heading in lower case, without its spaces, hyphens and underscores.
std::string folded(std::string_view heading);

// Gives a familiar or a numbered pair the roles of source and target, and returns which kind it is,
// or nothing if there is none. Unless the rows are known to be edges, a pair that a table of nodes
// might well have counts only if nothing else could be the id.
std::optional<Ends> assign_end_pair(std::span<Column> columns, bool rows_are_edges);

// Returns whether two headings are known to name nodes of one kind.
bool is_end_pair(const Column& source, const Column& target);

}  // namespace zipgraph::loaders
