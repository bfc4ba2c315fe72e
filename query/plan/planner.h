#pragma once

#include <bitset>

#include "query/plan/logical.h"
#include "query/statistics.h"

namespace zipgraph::query {

// The optimisations. No answer depends on them, so tests turn each off in turn.
enum class Rewrite {
  merge_matches,
  push_path_predicates,
  use_pattern_join,
  order_joins,
  use_seeks,
  search_breadth_first,
  prune_columns,
  use_reachability,
  push_limits,
  push_counts,
  push_filters,  // This one is applied as a plan runs, when its parameters are known.
};
inline constexpr size_t kRewriteCount = static_cast<size_t>(Rewrite::push_filters) + 1;

struct PlannerOptions {
  bool allows(Rewrite rewrite) const { return !disabled[static_cast<size_t>(rewrite)]; }

  std::bitset<kRewriteCount> disabled;
  bool forces_pattern_join = false;  // Uses it wherever it is right, whatever it costs.
};

// Turns a bound plan into one that can run. The result is right for any graph and any parameters.
void optimise(StatementPlan& plan, Statistics& statistics, const PlannerOptions& options,
              const Budget& budget);

}  // namespace zipgraph::query
