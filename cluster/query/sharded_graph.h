#pragma once

#include "cluster/query/shards.h"

namespace zipgraph::cluster {

// What the log knows of a graph, and no shard does.
struct GraphState {
  uint64_t position = 0;
  uint64_t next_id = 1;
  bool is_pending = false;  // Whether its shards add effects that are not in the log.
};

// Answers as one database with the same graph would, by shipping functions to its shards.
std::shared_ptr<const query::Graph> sharded_graph(std::shared_ptr<const Shards> shards,
                                                  GraphState state);

}  // namespace zipgraph::cluster
