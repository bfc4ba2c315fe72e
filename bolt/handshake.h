#pragma once

#include "bolt/service.h"
#include "net/protocol.h"

namespace zipgraph::bolt {

// Looks at a connection's first bytes. If they are Bolt's, it agrees on a version and speaks that
// from then on. Any other connection is handed to `other`. Thread-safe.
class Handshake final : public net::Protocol {
 public:
  // Both must outlive this object and its connections.
  Handshake(Service& service, net::Protocol& other) : service_(service), other_(other) {}

  size_t head_length(std::string_view input, size_t searched) const override;
  bool serve(net::ClientStream& client, size_t head_bytes, net::Scheduler& scheduler) override;
  void refuse(net::ClientStream& client, size_t head_bytes, net::Scheduler& scheduler,
              const Error& error) override;

 private:
  Service& service_;
  net::Protocol& other_;
};

}  // namespace zipgraph::bolt
