#pragma once

#include "workloads/driver/operation.h"
#include "workloads/stores/connection.h"

// gMark's workloads, or any other list of bodies for /v1/match.
namespace zipgraph::workloads {

struct QueryList {
  std::vector<std::string> bodies;
  bool counts = false;            // Ask for the number of rows, and not for the first page.
  std::vector<std::string> only;  // Names, from q0; empty for all.
};

// Reads one JSON object a line. Throws invalid_request with the line's number.
std::vector<std::string> read_queries(std::string_view text);

// Returns a workload that runs the queries in rotation.
Workload make_query_mix(const QueryList& queries);

// gMark publishes no answers. So this pins each query's first variable to some nodes, about `count`
// in all, and compares its rows with those found by walking lists of edges. Returns how many
// answers were compared, which leaves out those with too many rows, and throws `internal` at a
// difference.
uint64_t verify_queries(const std::vector<std::string>& bodies, Connection& connection,
                        uint64_t count);

}  // namespace zipgraph::workloads
