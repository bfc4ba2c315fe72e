#include "base/error.h"

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "base/utf8.h"

namespace zipgraph {

std::string_view name_of(ErrorCode code) {
  static constexpr std::array<std::string_view, 13> kNames = {
      "invalid_request", "unauthorized", "forbidden",          "not_found", "method_not_allowed",
      "conflict",        "too_large",    "resource_limit",     "internal",  "unavailable",
      "timeout",         "storage_full", "precondition_failed"};
  return kNames.at(static_cast<size_t>(code));
}

void fail_formatted(ErrorCode code, fmt::string_view format, fmt::format_args arguments) {
  throw Error(code, fmt::vformat(format, arguments));
}

Error error_of(const std::exception_ptr& exception) {
  try {
    std::rethrow_exception(exception);
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return {ErrorCode::resource_limit, "the server is out of memory"};
  } catch (const std::exception& error) {
    return {ErrorCode::internal, error.what()};
  }
}

void fail_system(int error_number, std::string_view action, std::string_view path) {
  const bool full = error_number == ENOSPC || error_number == EDQUOT || error_number == EFBIG;
  fail(full ? ErrorCode::storage_full : ErrorCode::internal, "cannot {} {}: {}", action, path,
       std::generic_category().message(error_number));
}

std::string quote(std::string_view text) {
  constexpr size_t kShownBytes = 120;
  std::string out = "\"";
  while (!text.empty() && out.size() <= kShownBytes) {
    const auto byte = static_cast<unsigned char>(text[0]);
    const size_t length = utf8_length(text);
    const bool is_c1_control =
        length == 2 && byte == 0xC2 && static_cast<unsigned char>(text[1]) < 0xA0;
    if (length == 0 || byte < 0x20 || byte == 0x7F || is_c1_control) {
      out += fmt::format("\\x{:02x}", byte);
      text.remove_prefix(1);
      continue;
    }
    if (byte == '"' || byte == '\\') out += '\\';
    out += text.substr(0, length);
    text.remove_prefix(length);
  }
  return out + (text.empty() ? "\"" : "\"...");
}

void broken_invariant(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "zipgraph: broken invariant at %s:%d: %s\n", file, line, condition);
  std::abort();
}

}  // namespace zipgraph
