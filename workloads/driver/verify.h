#pragma once

#include "workloads/driver/driver.h"
#include "workloads/graph/social_graph.h"

namespace zipgraph::workloads {

// Runs the first `count` operations of the first client's stream, and a read of what each write
// changed. Compares each answer with the generator's graph under the same writes, and throws
// `internal` at the first that differs. The store must hold `graph` as generated, and nobody else
// may write to it. `record` is called with each operation and its answer as a line of JSON.
void verify(const Workload& workload, const SocialGraph& graph, Session& session, const Pace& pace,
            uint64_t count, const std::function<void(std::string_view)>& record = {});

}  // namespace zipgraph::workloads
