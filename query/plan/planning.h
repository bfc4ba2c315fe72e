#pragma once

#include "query/plan/planner.h"

namespace zipgraph::query {

// What the steps of optimise() share.
struct Planning {
  StatementPlan& plan;
  Statistics& statistics;
  const PlannerOptions& options;
  const Budget& budget;
};

}  // namespace zipgraph::query
