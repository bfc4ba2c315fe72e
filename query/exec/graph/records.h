#pragma once

#include "query/exec/graph/graph_access.h"

// Within a statement, nodes and edges are numbers. Outside it they are records, which carry their
// ids.
namespace zipgraph::query {

enum class RecordContents { ids, everything };

// Replaces each node and edge in the chunk, at any depth, by its record. One that has been deleted
// has no labels and no properties.
Chunk to_records(const Chunk& rows, const Slots& slots, RecordContents contents,
                 GraphAccess& graph);
// Does the reverse, by the ids of the records.
Chunk from_records(const Chunk& rows, const Slots& slots, GraphAccess& graph);

}  // namespace zipgraph::query
