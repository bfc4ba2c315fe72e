#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/edge_filter.h"
#include "engine/record_reader.h"

// Reads one node's edges, merged over the segments and the LogStore. These are ZipG's EdgeRecord
// operations. The count, the newest few, a time window and a given neighbour each take time
// logarithmic in the degree.
namespace zipgraph {

// A position in an edge list, given by keys that stay valid across writes and compaction. Lists are
// ordered by time descending, type, neighbour's id, outgoing before incoming, and ordinal.
struct EdgeCursor {
  int64_t time = 0;
  std::string type;
  std::string neighbor;
  bool incoming = false;
  uint64_t copies = 0;  // How many parallel edges with these keys have been passed.
  // Unless it is 0, this is the next edge's ordinal, which stays right when earlier ones are
  // deleted.
  uint64_t ordinal = 0;
};

// Selects one page of an edge list.
struct EdgePaging {
  std::optional<EdgeCursor> after;
  uint64_t offset = 0;  // Skipped after the cursor.
  uint64_t limit = kNone;
};

struct EdgePage {
  std::vector<Edge> edges;
  std::optional<EdgeCursor> next;  // Empty on the last page.
};

// A page for a caller that reads the edges itself, as with read_identified_edges().
struct EdgePlacePage {
  std::vector<EdgePlace> places;
  std::optional<EdgeCursor> next;
};

// In these functions, `node` must be live.
uint64_t count_edges(const Snapshot& snapshot, NodeNumber node, const EdgeFilter& filter);
EdgePage list_edges(const gpu::Context& context, const Snapshot& snapshot, NodeNumber node,
                    const EdgeFilter& filter, const EdgePaging& paging = {},
                    const KeyChoice& keys = {});
EdgePlacePage list_edge_places(const gpu::Context& context, const Snapshot& snapshot,
                               NodeNumber node, const EdgeFilter& filter,
                               const EdgePaging& paging = {});

}  // namespace zipgraph
