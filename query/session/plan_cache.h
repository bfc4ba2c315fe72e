#pragma once

#include <list>
#include <unordered_map>

#include "query/plan/planner.h"
#include "query/procedures/procedure.h"

namespace zipgraph::query {

// A statement that is ready to run, with any parameters and on any state of the graph.
struct PreparedStatement {
  std::string text;
  StatementPlan plan;
  // Is set once the graph is known to have every label, type and key that the statement reads.
  mutable std::atomic<bool> has_known_names = false;
};

// Keeps plans by their text, and the statistics that they were chosen by. Both are dropped when the
// graph has changed enough for another plan to be better. Thread-safe.
class PlanCache {
 public:
  // Both must outlive this object.
  PlanCache(const Procedures& procedures, const PlannerOptions& options)
      : procedures_(procedures), options_(options) {}

  // Leaves a QuickScope unless the plan is here.
  std::shared_ptr<const PreparedStatement> prepare(std::string_view text,
                                                   const gpu::Context& context,
                                                   const Snapshot& snapshot);

 private:
  using Plans = std::list<std::shared_ptr<const PreparedStatement>>;

  bool is_outdated(const Snapshot& snapshot) const ZG_REQUIRES(mutex_);
  std::shared_ptr<Statistics::Cache> statistics_for(const Snapshot& snapshot);
  std::shared_ptr<const PreparedStatement> find(std::string_view text, const Snapshot& snapshot);
  void add(const std::shared_ptr<const PreparedStatement>& prepared);

  const Procedures& procedures_;
  const PlannerOptions& options_;
  Mutex mutex_;
  Plans plans_ ZG_GUARDED_BY(mutex_);  // The last was used most recently.
  std::unordered_map<std::string_view, Plans::iterator> by_text_ ZG_GUARDED_BY(mutex_);
  uint64_t text_bytes_ ZG_GUARDED_BY(mutex_) = 0;
  std::shared_ptr<Statistics::Cache> statistics_ ZG_GUARDED_BY(mutex_);
  // These three describe the graph as it was when the statistics were begun.
  uint64_t elements_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t sequence_ ZG_GUARDED_BY(mutex_) = 0;
  Budget::Clock::time_point time_ ZG_GUARDED_BY(mutex_);
};

// Returns whether a statement may write, without a database. Throws for one that is malformed.
bool statement_writes(std::string_view text);

}  // namespace zipgraph::query
