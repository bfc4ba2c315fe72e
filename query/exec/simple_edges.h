#pragma once

#include <map>

#include "base/mutex.h"
#include "engine/snapshot.h"
#include "query/plan/query_graph.h"

namespace zipgraph::query {

// Returns whether none of the edges that a plain part of a pattern may follow is a loop, or joins
// the same nodes as another does. This reads all those edges.
bool has_simple_edges(const gpu::Context& context, const Snapshot& snapshot,
                      const PatternEdge& edge);

// Remembers has_simple_edges() for one committed state of a database. Thread-safe.
class SimpleEdgesCache {
 public:
  bool are_simple(const gpu::Context& context, const Snapshot& committed, const PatternEdge& edge);

 private:
  Mutex mutex_;
  uint64_t sequence_ ZG_GUARDED_BY(mutex_) = 0;
  std::map<std::pair<std::vector<std::string>, Direction>, bool> known_ ZG_GUARDED_BY(mutex_);
};

}  // namespace zipgraph::query
