#pragma once

#include "query/exec/execution_options.h"
#include "query/exec/simple_edges.h"
#include "query/procedures/built_in.h"
#include "query/session/name_warnings.h"
#include "query/session/plan_cache.h"
#include "query/store.h"

namespace zipgraph::query {

// What all the statements on one store share. Thread-safe, once any further procedures are added.
struct QueryEngine {
  Store& store;
  gpu::Device& device;
  const ExecutionOptions options;

  Procedures procedures = built_in_procedures();
  PlanCache plans{procedures, options.planner};
  NameWarnings name_warnings;
  SimpleEdgesCache simple_edges;
  RunningTransactions transactions;
};

}  // namespace zipgraph::query
