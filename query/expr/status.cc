#include "query/expr/status.h"

#include "engine/constraint.h"
#include "engine/transactions/transaction_errors.h"
#include "query/expr/value_text.h"

namespace zipgraph::query::status {

std::string_view of(const Error& error) {
  const std::string_view detail = error.detail();
  if (detail.starts_with("Neo.")) return detail;
  if (detail == kConstraintViolated) return kConstraintValidationFailed;
  if (detail == kTransactionConflict) return "Neo.TransientError.Transaction.Outdated";
  if (detail == kOutcomeUnknown) return "Neo.DatabaseError.Transaction.TransactionCommitFailed";
  switch (error.code()) {
    case ErrorCode::unauthorized:
      return "Neo.ClientError.Security.Unauthorized";
    case ErrorCode::forbidden:
      return "Neo.ClientError.Security.Forbidden";
    case ErrorCode::timeout:
      return "Neo.ClientError.Transaction.TransactionTimedOut";
    case ErrorCode::resource_limit:  // It is no transient error, since a retry would fail too.
      return "Neo.ClientError.General.TransactionOutOfMemoryError";
    case ErrorCode::unavailable:
      return "Neo.TransientError.General.DatabaseUnavailable";
    case ErrorCode::internal:
    case ErrorCode::storage_full:
      return "Neo.DatabaseError.General.UnknownError";
    default:
      return kArgumentError;
  }
}

}  // namespace zipgraph::query::status

namespace zipgraph::query {

bool is_database_name(std::string_view name) {
  return is_same_word(name, "neo4j") || is_same_word(name, "zipgraph");
}

void refuse_cluster() {
  fail_with(status::kUnsupported, "the query language is not supported on a cluster");
}

void refuse_database(std::string_view name) {
  throw Error(
      ErrorCode::not_found,
      fmt::format("there is no database {}; this one is named neo4j or zipgraph", quote(name)),
      status::kDatabaseNotFound);
}

}  // namespace zipgraph::query
