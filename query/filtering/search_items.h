#pragma once

#include <span>
#include <vector>

#include "query/search.h"

// Turns the places of a search's results into its items.
namespace zipgraph::query {

std::vector<SearchItem> read_items(const gpu::Context& context, const Snapshot& snapshot,
                                   const Search& request, std::span<const NodeNumber> nodes);
std::vector<SearchItem> read_items(const gpu::Context& context, const Search& request,
                                   std::span<const EdgePlace> edges);

// The order in which searches list edges, short of insertion.
bool is_listed_before(const Edge& left, const Edge& right);

}  // namespace zipgraph::query
