#pragma once

#include <map>
#include <memory>
#include <string>

#include "base/mutex.h"
#include "engine/edge_filter.h"
#include "engine/snapshot.h"

namespace zipgraph::query {

// Estimates for a planner. Each comes from stored counts and a sample of bounded size, so its cost
// does not grow with the graph, and each is computed once. One thread at a time may use this
// object, and its snapshot and budget must outlive it.
class Statistics {
 public:
  // The edges of one type, as seen from their sources, their targets or both.
  struct Degrees {
    double nodes = 0;  // Those that have such an edge.
    double mean = 0;   // Among those nodes.
    // The mean at the end of a random edge, which is what a traversal meets. Hubs raise it.
    double mean_by_edge = 0;
  };
  // The stored values of one property key, without the implied ones. A list is one value.
  struct Values {
    double count = 0;
    double distinct = 0;
  };

  // The estimates so far. Any threads may share them, for snapshots that are much alike.
  class Cache {
    friend class Statistics;

    template <typename Map, typename Compute>
    typename Map::mapped_type remembered(Map Cache::* known, const typename Map::key_type& key,
                                         Compute compute);

    Mutex mutex_;
    std::map<std::string, double> nodes_ ZG_GUARDED_BY(mutex_);
    std::map<std::pair<std::string, Direction>, Degrees> degrees_ ZG_GUARDED_BY(mutex_);
    std::map<std::pair<bool, std::string>, Values> values_ ZG_GUARDED_BY(mutex_);
  };

  Statistics(const gpu::Context& context, const Snapshot& snapshot,
             std::shared_ptr<Cache> cache = std::make_shared<Cache>())
      : context_(context), snapshot_(snapshot), cache_(std::move(cache)) {}

  const Snapshot& snapshot() const { return snapshot_; }

  double nodes(const std::string& label);
  // This count is exact.
  uint64_t edges(const std::string& type) const { return snapshot_.edge_count(type); }

  Degrees degrees(const std::string& type, Direction direction);
  Values values(bool of_edges, const std::string& key);

 private:
  gpu::Context context_;
  const Snapshot& snapshot_;
  std::shared_ptr<Cache> cache_;
};

}  // namespace zipgraph::query
