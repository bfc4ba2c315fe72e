#pragma once

#include "cluster/query/shards.h"

namespace zipgraph::cluster {

// The part of a graph's state that only the shared log knows.
struct GraphState {
  uint64_t position = 0;
  uint64_t next_id = 1;
  bool is_pending = false;  // Whether its shards add effects that are not in the log.
};

// Returns a graph that answers as a single database would, by shipping functions to the shards.
std::shared_ptr<const query::Graph> sharded_graph(std::shared_ptr<const Shards> shards,
                                                  GraphState state);

}  // namespace zipgraph::cluster
