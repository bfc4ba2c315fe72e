#pragma once

#include <string_view>

// The details of the errors that only an open transaction gets.
namespace zipgraph {

// Another write has changed what the transaction read. Running it again may well succeed.
inline constexpr std::string_view kTransactionConflict = "transaction_conflict";
// There are too many open transactions, or this one is too old or too large.
inline constexpr std::string_view kTransactionLimit = "transaction_limit";

}  // namespace zipgraph
