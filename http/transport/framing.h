#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// Finds where a request begins and ends (RFC 9112). This is stricter than cpp-httplib: whatever a
// proxy in front could read differently is refused.
namespace zipgraph::http {

inline constexpr size_t kMaxHeadBytes = size_t{64} << 10;
inline constexpr size_t kMaxHeaderBytes = 8192;  // For one line, as in cpp-httplib.
inline constexpr size_t kMaxHeaders = 100;

// What scan_head() has read from a request's line and headers.
struct RequestHead {
  std::string target;  // The path and the query, even if the request gave a whole URL.
  // This is the head that cpp-httplib is given, with only the method and the version. Some headers
  // would make the library read a body or rewrite a reply, and it would percent-decode the other
  // headers and the target.
  std::string for_library;
  // These headers are passed on in the Request.
  std::string accept;
  std::string authorization;
  std::string host;
  std::string origin;
  std::string accept_encoding;
  std::string if_match;
  std::string if_none_match;
  std::string idempotency_key;
  std::string access_control_request_headers;

  uint64_t content_length = 0;
  bool chunked = false;
  bool gzip = false;
  bool expects_continue = false;
  bool is_http_1_0 = false;
  bool keep_alive = true;
};

// Returns the length of the head that `input` starts with, or 0 if more bytes are needed. Input
// that can never become a head counts as one, so that scan_head() refuses it. An earlier call has
// seen `searched` bytes.
size_t head_length(std::string_view input, size_t searched = 0);

// Parses a request's head. Throws invalid_request, method_not_allowed or too_large.
RequestHead scan_head(std::string_view text);

// Returns the size on a chunk's first line, which is given without its CRLF.
uint64_t parse_chunk_size(std::string_view line);

}  // namespace zipgraph::http
