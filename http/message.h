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

// All that a handler knows of HTTP. Nothing here is a socket, so the same handlers serve the
// network, the command line and tests.
namespace zipgraph::http {

inline constexpr std::string_view kJson = "application/json";
inline constexpr std::string_view kJsonLines = "application/x-ndjson";

// A request's body, with its framing and compression undone.
class Body {
 public:
  virtual ~Body() = default;

  // Waits for some bytes, and returns 0 at the end. May be called from Scheduler::run()'s work.
  virtual size_t read(std::span<char> into) = 0;
  // The rest of it. Throws too_large past `max_bytes`, before reading them if it can tell.
  virtual std::string read_all(uint64_t max_bytes) = 0;
  // Counts what the body is about to be turned into, until the reply is sent. Throws `unavailable`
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

// Borrowed until the response has been sent.
struct Request {
  std::string_view method;
  std::string_view target;  // As it was sent, still percent-encoded.
  Body& body;
  net::Scheduler& scheduler;

  // Headers; empty when absent.
  std::string_view accept;
  std::string_view authorization;
  std::string_view host;
  std::string_view origin;
};

struct Response {
  int status = 200;
  std::string body;
  std::string_view content_type = kJson;
  std::vector<std::pair<std::string, std::string>> headers;
  // Makes this a stream, of which `body` is the first part. It appends the next part, and returns
  // whether another follows. It does not throw.
  std::function<bool(std::string&)> more;
};

using Handler = std::function<Response(const Request&)>;

int status_of(ErrorCode code);
// An Error as it is, exhausted memory as resource_limit, and anything else as `internal`.
Error error_of(const std::exception_ptr& exception);
Response error_response(const Error& error);

}  // namespace zipgraph::http
