#pragma once

#include <span>
#include <vector>

#include "query/search.h"

// Reads the nodes or edges that a search has found, and makes them into SearchItems.
namespace zipgraph::query {

std::vector<SearchItem> read_items(const gpu::Context& context, const Snapshot& snapshot,
                                   const Search& request, std::span<const NodeNumber> nodes);
std::vector<SearchItem> read_items(const gpu::Context& context, const Search& request,
                                   std::span<const EdgePlace> edges);

// Compares edges in the order in which searches list them. Edges that differ only in their order of
// insertion tie.
bool is_listed_before(const Edge& left, const Edge& right);

}  // namespace zipgraph::query
