#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace zipgraph::net {

// A server's TLS files, threads and limits.
struct ServerOptions {
  std::string tls_certificate_path;  // Empty for no TLS.
  std::string tls_key_path;

  uint64_t loop_threads = 1;
  uint64_t query_threads = 8;
  uint64_t max_queued_queries = 1024;
  uint64_t max_connections = 10'000;
  uint64_t buffered_body_bytes = uint64_t{1} << 30;  // For all requests together.

  std::chrono::milliseconds idle_timeout{120'000};
  // A request's head must arrive within this time. It also bounds any stall in a body or a reply,
  // each of which must also average 1 KiB a second.
  std::chrono::milliseconds client_timeout{30'000};
  // A stopping server waits this long for requests in flight before it cancels them.
  std::chrono::milliseconds drain_timeout{20'000};
};

}  // namespace zipgraph::net
