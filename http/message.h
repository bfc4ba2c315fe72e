#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/error.h"
#include "net/scheduler.h"

// Requests and responses as handlers see them. Nothing here is a socket, so the same handlers serve
// the network, the command line and tests.
namespace zipgraph::http {

inline constexpr std::string_view kJson = "application/json";
inline constexpr std::string_view kJsonLines = "application/x-ndjson";

// A request's body, with its framing and compression undone.
class Body {
 public:
  virtual ~Body() = default;

  // Waits for some bytes, and returns 0 at the end. May be called from Scheduler::run()'s work.
  virtual size_t read(std::span<char> into) = 0;
  // Returns the rest of the body. Throws too_large past `max_bytes`, without reading if the size is
  // known.
  virtual std::string read_all(uint64_t max_bytes) = 0;
  // Reserves memory for the parsed form of the body, until the reply is sent. Throws `unavailable`
  // if the server has no room for it now.
  virtual void reserve(uint64_t /*bytes*/) {}
};

class StringBody final : public Body {
 public:
  explicit StringBody(std::string_view text) : rest_(text) {}

  size_t read(std::span<char> into) override;
  std::string read_all(uint64_t max_bytes) override;

 private:
  std::string_view rest_;
};

[[noreturn]] void refuse_large_body(uint64_t max_bytes);

// An HTTP request. What its members refer to stays valid until the response has been sent.
struct Request {
  std::string_view method;
  std::string_view target;  // As it was sent, still percent-encoded.
  Body& body;
  net::Scheduler& scheduler;

  // The rest are headers, and are empty when absent.
  std::string_view accept;
  std::string_view authorization;
  std::string_view host;
  std::string_view origin;
  std::string_view accept_encoding;
  std::string_view if_match;
  std::string_view if_none_match;
  std::string_view idempotency_key;
  std::string_view access_control_request_headers;
};

struct Response {
  int status = 200;
  std::string body;
  std::string_view content_type = kJson;
  std::vector<std::pair<std::string, std::string>> headers;
  // If set, the response is a stream whose first part is `body`. Each call appends the next part
  // and returns whether another follows, and never throws.
  std::function<bool(std::string&)> more;
  std::optional<uint64_t> version;  // A hash of the node or edges in the body, for the ETag.
};

using Handler = std::function<Response(const Request&)>;

int status_of(ErrorCode code);

Response error_response(const Error& error);

}  // namespace zipgraph::http
