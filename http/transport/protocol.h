#pragma once

#include <memory>

#include "http/message.h"
#include "net/protocol.h"
#include "net/server_options.h"

namespace zipgraph::http {

// Speaks HTTP/1.1 over any ClientStream, through cpp-httplib. Thread-safe.
class Protocol final : public net::Protocol {
 public:
  // From `options`, only the idle timeout, which replies announce, and the limit on buffered bodies
  // are used.
  Protocol(const net::ServerOptions& options, Handler handler);
  ~Protocol() override;

  size_t head_length(std::string_view input, size_t searched) const override;
  bool serve(net::ClientStream& client, size_t head_bytes, net::Scheduler& scheduler) override;
  void refuse(net::ClientStream& client, size_t head_bytes, net::Scheduler& scheduler,
              const Error& error) override;

 private:
  class Library;

  bool answer(net::ClientStream& client, size_t head_bytes, net::Scheduler& scheduler,
              const Handler& handler);

  std::unique_ptr<Library> library_;
  const Handler handler_;
  Budget buffered_bodies_;
};

}  // namespace zipgraph::http
