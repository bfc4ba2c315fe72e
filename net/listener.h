#pragma once

#include <cstdint>
#include <string>

#include "base/descriptor.h"

namespace zipgraph::net {

// A bound, listening, non-blocking socket.
class Listener {
 public:
  // `host` is an address or a name. With port 0 the system chooses one.
  Listener(const std::string& host, uint16_t port);

  int descriptor() const { return socket_.get(); }
  uint16_t port() const { return port_; }

 private:
  Descriptor socket_;
  uint16_t port_ = 0;
};

// Returns whether a listener on `host` could be reached from this machine only.
bool resolves_to_loopback(const std::string& host);

}  // namespace zipgraph::net
