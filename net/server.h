#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "net/protocol.h"
#include "net/server_options.h"

namespace zipgraph::net {

struct ServerLoad {
  uint64_t connections = 0;
  uint64_t refused_connections = 0;  // Since the server started.
  uint64_t queued_queries = 0;
};

// A TCP server whose event loops own the sockets, and run each request on a fibre. A handler is
// called on a loop's thread, so it waits only through its request's Scheduler.
class Server {
 public:
  // Binds `host`, an address or a name. With port 0 the system chooses one.
  Server(const std::string& host, uint16_t port, const ServerOptions& options);
  ~Server();

  // Binds a further port, for the same protocol. Call it before serve().
  void listen_also(const std::string& host, uint16_t port);

  // Serves while `wait`, which must not throw, runs on this thread. Then the server stops
  // accepting, finishes the requests in flight and closes every connection. Call it once. The
  // process ignores SIGPIPE from then on.
  void serve(Protocol& protocol, const std::function<void()>& wait);

  // Reads the TLS files again, if there are any, for new connections. If it throws, the old
  // certificate stays in use. Thread-safe.
  void reload_certificate();

  uint16_t port() const;
  ServerLoad load() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace zipgraph::net
