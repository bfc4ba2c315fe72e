#pragma once

// The library's public interface. What these headers include in turn may change between releases.
// The Boost.Graph adapter is apart, in query/path/boost_graph.h.

#include "base/composite/iso_text.h"  // Temporal values as text.
#include "base/composite/types.h"     // Times, durations and points.
#include "base/error.h"               // Error and its codes.
#include "base/json_writer.h"         // Nodes, edges and values as JSON.
#include "base/version.h"             // kVersion.
#include "engine/bulk_load.h"         // Building a database from batches.
#include "engine/database.h"          // Database, Snapshot, transactions and constraints.
#include "engine/edge_list.h"         // Reading nodes, and a node's edges.
#include "engine/graph_scan.h"        // Reading everything.
#include "engine/seek.h"              // Seeks by value, and the ids of edges.
#include "query/aggregate.h"          // Groups.
#include "query/match.h"              // MatchSearch.
#include "query/own_field.h"          // Ids, labels, types and times as keys.
#include "query/paths.h"              // PathSearch.
#include "query/schema.h"             // Labels, types and keys.
#include "query/search.h"             // Filters and search.
#include "query/statistics.h"         // Estimates for planning.
#include "query/writes.h"             // Patches and preconditions.
