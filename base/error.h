#pragma once

#ifndef __CUDACC__  // nvcc cannot compile fmt 9.
#include <fmt/core.h>
#endif

#include <exception>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace zipgraph {

enum class ErrorCode {
  invalid_request,
  unauthorized,
  forbidden,
  not_found,
  method_not_allowed,
  conflict,
  too_large,
  resource_limit,
  internal,  // Includes damaged files and failed I/O.
  unavailable,
  timeout,
  storage_full,
  precondition_failed,
};

// The detail of an error after which a write may or may not have been made.
inline constexpr std::string_view kOutcomeUnknown = "outcome_unknown";

std::string_view name_of(ErrorCode code);

// A failure that the caller can report: bad input, a limit, a damaged file. Bugs use ZG_CHECK.
class Error : public std::runtime_error {
 public:
  // `detail` must be a constant, such as kOutcomeUnknown.
  Error(ErrorCode code, const std::string& message, std::string_view detail = {})
      : std::runtime_error(message), code_(code), detail_(detail) {}

  ErrorCode code() const { return code_; }
  // Returns a name that tells programs more than the code does. It is empty for most errors.
  std::string_view detail() const { return detail_; }

 private:
  ErrorCode code_;
  std::string_view detail_;
};

#ifndef __CUDACC__
// The body of fail(), which is kept out of line so that each of its many callers stays small.
[[noreturn, gnu::cold]] void fail_formatted(ErrorCode code, fmt::string_view format,
                                            fmt::format_args arguments);

// Throws an Error with a formatted message.
template <typename... Args>
[[noreturn]] void fail(ErrorCode code, fmt::format_string<Args...> format, Args&&... args) {
  fail_formatted(code, format, fmt::make_format_args(args...));
}
#endif

// Returns an Error unchanged, std::bad_alloc as resource_limit, and any other exception as
// `internal`.
Error error_of(const std::exception_ptr& exception);

// Throws for a failed system call: storage_full when space ran out, otherwise internal.
[[noreturn]] void fail_system(int error_number, std::string_view action, std::string_view path);

// Returns a user's text made safe for a message: in quotes, shortened, with control and invalid
// bytes escaped.
std::string quote(std::string_view text);

[[noreturn]] void broken_invariant(const char* condition, const char* file, int line);

}  // namespace zipgraph

// Stops the process when an invariant is broken, in every build type.
#define ZG_CHECK(condition) \
  ((condition) ? void() : ::zipgraph::broken_invariant(#condition, __FILE__, __LINE__))
