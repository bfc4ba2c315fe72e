#pragma once

#include <string_view>

#include "base/error.h"

// The errors of the query language carry one of these status codes as their detail. Drivers choose
// their exception by it, and retry a transaction after a transient one.
namespace zipgraph::query::status {

inline constexpr std::string_view kSyntaxError = "Neo.ClientError.Statement.SyntaxError";
inline constexpr std::string_view kSemanticError = "Neo.ClientError.Statement.SemanticError";
inline constexpr std::string_view kTypeError = "Neo.ClientError.Statement.TypeError";
inline constexpr std::string_view kArgumentError = "Neo.ClientError.Statement.ArgumentError";
inline constexpr std::string_view kArithmeticError = "Neo.ClientError.Statement.ArithmeticError";
inline constexpr std::string_view kEntityNotFound = "Neo.ClientError.Statement.EntityNotFound";
inline constexpr std::string_view kParameterMissing = "Neo.ClientError.Statement.ParameterMissing";
inline constexpr std::string_view kAccessMode = "Neo.ClientError.Statement.AccessMode";
inline constexpr std::string_view kUnsupported =
    "Neo.ClientError.Statement.UnsupportedOperationError";
inline constexpr std::string_view kExternalResourceFailed =
    "Neo.ClientError.Statement.ExternalResourceFailed";
inline constexpr std::string_view kProcedureNotFound =
    "Neo.ClientError.Procedure.ProcedureNotFound";
inline constexpr std::string_view kConstraintValidationFailed =
    "Neo.ClientError.Schema.ConstraintValidationFailed";
inline constexpr std::string_view kConstraintCreationFailed =
    "Neo.DatabaseError.Schema.ConstraintCreationFailed";
inline constexpr std::string_view kEquivalentRuleExists =
    "Neo.ClientError.Schema.EquivalentSchemaRuleAlreadyExists";
inline constexpr std::string_view kConstraintExists =
    "Neo.ClientError.Schema.ConstraintAlreadyExists";
inline constexpr std::string_view kConstraintNameExists =
    "Neo.ClientError.Schema.ConstraintWithNameAlreadyExists";
inline constexpr std::string_view kIndexExists = "Neo.ClientError.Schema.IndexAlreadyExists";
inline constexpr std::string_view kIndexNameExists =
    "Neo.ClientError.Schema.IndexWithNameAlreadyExists";
inline constexpr std::string_view kConstraintDropFailed =
    "Neo.DatabaseError.Schema.ConstraintDropFailed";
inline constexpr std::string_view kIndexDropFailed = "Neo.DatabaseError.Schema.IndexDropFailed";
inline constexpr std::string_view kDatabaseNotFound = "Neo.ClientError.Database.DatabaseNotFound";
inline constexpr std::string_view kTerminated = "Neo.ClientError.Transaction.Terminated";
inline constexpr std::string_view kTransactionStartFailed =
    "Neo.DatabaseError.Transaction.TransactionStartFailed";
inline constexpr std::string_view kRequestInvalid = "Neo.ClientError.Request.Invalid";

// Returns the status code of any error, including those of the engine.
std::string_view of(const Error& error);

}  // namespace zipgraph::query::status

namespace zipgraph::query {

// The one database answers to two names.
bool is_database_name(std::string_view name);
[[noreturn]] void refuse_database(std::string_view name);
[[noreturn]] void refuse_cluster();

// Throws invalid_request with one of the codes above.
template <typename... Args>
[[noreturn]] void fail_with(std::string_view status_code, fmt::format_string<Args...> format,
                            Args&&... args) {
  throw Error(ErrorCode::invalid_request, fmt::vformat(format, fmt::make_format_args(args...)),
              status_code);
}

}  // namespace zipgraph::query
