#pragma once

#include "bolt/packstream.h"
#include "query/session/statement.h"

namespace zipgraph::bolt {

// Returns the members of the SUCCESS that ends a result: its type, its counts, its warnings and its
// plan.
query::RuntimeMap summary_of(const query::Statement& statement);

// Returns a routing table that lists this server, at `address`, in every role.
RuntimeValue routing_table(const std::string& address, const std::string& database);

}  // namespace zipgraph::bolt
