#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "http/message.h"

namespace zipgraph::http {

struct ServerOptions {
  std::string tls_certificate_path;  // Empty for plain HTTP.
  std::string tls_key_path;

  uint64_t loop_threads = 1;
  uint64_t query_threads = 8;
  uint64_t max_queued_queries = 1024;
  uint64_t max_connections = 10'000;
  uint64_t buffered_body_bytes = uint64_t{1} << 30;  // Of all requests together.

  std::chrono::milliseconds idle_timeout{120'000};
  // For a request's head to arrive. Also the longest stall in a body or a reply, which must besides
  // average a KiB a second.
  std::chrono::milliseconds client_timeout{30'000};
  // How long stopping waits for requests in flight before it cancels them.
  std::chrono::milliseconds drain_timeout{20'000};
};

struct ServerLoad {
  uint64_t connections = 0;
  uint64_t refused_connections = 0;  // Ever.
  uint64_t queued_queries = 0;
};

// Event loops that own the sockets, and run each request on a fibre. A handler is called on a
// loop's thread, so it waits only through its request's Scheduler.
class Server {
 public:
  // Binds `host`, an address or a name. With port 0 the system chooses one.
  Server(const std::string& host, uint16_t port, const ServerOptions& options);
  ~Server();

  // Serves while `wait`, which must not throw, runs on this thread. Then it stops accepting,
  // finishes the requests in flight and closes every connection. Call it once. The process ignores
  // SIGPIPE from then on.
  void serve(Handler handler, const std::function<void()>& wait);

  uint16_t port() const;
  ServerLoad load() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace zipgraph::http
