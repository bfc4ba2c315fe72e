#pragma once

#include <list>
#include <memory>

#include "base/mutex.h"
#include "http/listing.h"
#include "query/graph.h"

namespace zipgraph::http {

// A listing, together with the graph and the budget that it refers to.
struct OpenResult {
  OpenResult(std::shared_ptr<const query::Graph> state, uint64_t memory_bytes)
      : graph(std::move(state)), budget(Budget::Clock::time_point::max(), memory_bytes) {}

  std::shared_ptr<const query::Graph> graph;
  Budget budget;
  std::unique_ptr<Listing> listing;
  uint64_t delivered = 0;
  StringColumn ahead;  // Items that are computed but not yet delivered.
  std::vector<std::string> warnings;
};

// Keeps the state behind cursors over computed rows. The snapshot is pinned for a while after each
// page. The half-read result is kept too while there is room, so that the next page just continues;
// without it, the result is computed again on the pinned snapshot. Thread-safe.
class PausedResults {
 public:
  // What a cursor records: the pinned snapshot, the query's fingerprint and the rows delivered.
  struct Place {
    uint64_t pin = 0;
    uint64_t query = 0;
    uint64_t delivered = 0;
    bool operator==(const Place&) const = default;
  };

  PausedResults(std::chrono::milliseconds lifetime, uint64_t memory_bytes);

  Place pause(uint64_t query, std::unique_ptr<OpenResult> result);
  // Returns the paused result, or else a new one on the pinned snapshot with no listing. Returns
  // null if the pin is gone.
  std::unique_ptr<OpenResult> resume(const Place& place, uint64_t memory_bytes);
  // Frees the pins and results that have expired or exceed the limits.
  void sweep();

 private:
  struct Pin {
    uint64_t number;
    std::shared_ptr<const query::Graph> graph;
    Budget::Clock::time_point expiry;
  };
  struct Paused {
    Place place;
    std::unique_ptr<OpenResult> result;
    uint64_t bytes;
    Budget::Clock::time_point expiry;
  };

  std::chrono::milliseconds lifetime_;
  uint64_t memory_bytes_;
  Mutex mutex_;
  uint64_t next_pin_ ZG_GUARDED_BY(mutex_);
  std::list<Pin> pins_ ZG_GUARDED_BY(mutex_);  // Both lists end with the most recently used.
  std::list<Paused> paused_ ZG_GUARDED_BY(mutex_);
  uint64_t paused_bytes_ ZG_GUARDED_BY(mutex_) = 0;
};

}  // namespace zipgraph::http
