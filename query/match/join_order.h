#pragma once

#include "query/match/domains.h"

namespace zipgraph::query {

struct JoinOrder {
  std::vector<uint32_t> variables;
  std::vector<double> estimated_rows;  // The partial rows after each variable is bound.
};

// Returns the order of binding that is expected to try the fewest partial rows. It starts with a
// returned variable if there is one, and leaves hidden ones for last where that costs little, since
// then no row can repeat.
JoinOrder choose_join_order(Domains& domains, const std::vector<uint32_t>& variables);

}  // namespace zipgraph::query
