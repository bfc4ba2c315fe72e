#pragma once

#include "workloads/driver/operation.h"
#include "workloads/graph/social_graph.h"

// The published mixes of operations.
namespace zipgraph::workloads {

struct MixChoice {
  std::string name;  // tao, linkbench or graph-search.
  bool reads_only = false;
  std::vector<std::string> only;  // Names of operations; empty for all.
};

// `graph` must outlive the result. Throws invalid_request if the choice does not fit the graph,
// names an unknown operation, or leaves none.
Workload make_mix(const SocialGraph& graph, const MixChoice& choice);

// Throws invalid_request unless the store holds a generated graph.
GraphSpec read_spec(Session& session);
// Records in the graph that it no longer is as generated.
void mark_written(Session& session, GraphSpec spec);

}  // namespace zipgraph::workloads
