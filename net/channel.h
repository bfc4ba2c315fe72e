#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/descriptor.h"
#include "net/event_loop.h"

struct ssl_st;
struct ssl_ctx_st;

namespace zipgraph::net {

// A server's certificate chain and key, from PEM files. Offers TLS 1.2 and later.
class TlsIdentity {
 public:
  TlsIdentity(const std::string& certificate_path, const std::string& key_path);

 private:
  friend class Channel;
  std::unique_ptr<ssl_ctx_st, void (*)(ssl_ctx_st*)> context_;
};

// An accepted socket, plain or under TLS. No call blocks.
class Channel {
 public:
  // With no bytes and nothing to wait for, the connection has ended.
  struct Progress {
    size_t bytes = 0;
    std::optional<Readiness> wait_for;
  };

  Channel(Descriptor socket, const TlsIdentity* identity);

  int descriptor() const { return socket_.get(); }
  Progress read(std::span<char> into);
  Progress write(std::string_view bytes);
  // Whether read() has bytes that the socket will not announce.
  bool has_buffered_input() const;
  // Tells the peer that nothing follows. Later reads return bytes that are only fit to discard.
  void end_output();
  bool peer_has_left() const;
  // Blocks, for a thread that is not the loop's. Returns whether the socket became ready.
  bool wait(Readiness readiness, std::chrono::milliseconds most) const;

 private:
  Progress tls_progress(int result, size_t bytes);

  Descriptor socket_;
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> tls_;
  bool tls_failed_ = false;
};

}  // namespace zipgraph::net
