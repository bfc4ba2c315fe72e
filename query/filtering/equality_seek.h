#pragma once

#include <optional>
#include <span>
#include <vector>

#include "query/filtering/clause.h"
#include "query/search.h"

// Narrows a filter's scan to a few candidates, if it tests a property for equality and the indexes
// of engine/seeking/ say that the value is rare. The filter must still check each candidate.
namespace zipgraph::query {

// Returns the clauses that must all hold for `clause` to hold.
std::span<const Clause> conjuncts_of(const Clause& clause);
// Returns whether a clause holds only where a property, or one of its items, equals a given value.
bool is_seekable(const Clause& clause);

// These return nothing if a scan is the better way. The candidates come in the order of a scan, and
// a segment's may be dead.
std::optional<std::vector<uint64_t>> seek_rows(Budget& budget, const SegmentState& state,
                                               const Subject& subject);
std::optional<std::vector<const LoggedNode*>> seek_logged_nodes(const Budget& budget,
                                                                const LogStore& store,
                                                                const Condition& where);
std::optional<std::vector<const LoggedEdge*>> seek_logged_edges(const Budget& budget,
                                                                const LogStore& store,
                                                                const Condition& where);

}  // namespace zipgraph::query
