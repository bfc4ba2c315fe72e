#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/descriptor.h"
#include "base/mutex.h"
#include "net/event_loop.h"

struct ssl_st;
struct ssl_ctx_st;

namespace zipgraph::net {

// A server's certificate chain and key, from PEM files. Offers TLS 1.2 and later. Thread-safe.
class TlsIdentity {
 public:
  TlsIdentity(std::string certificate_path, std::string key_path);

  // Reads the files again, for the channels that are made from now on. If it throws, nothing
  // changes.
  void reload();

 private:
  friend class Channel;
  std::shared_ptr<ssl_ctx_st> context() const;

  const std::string certificate_path_;
  const std::string key_path_;
  mutable Mutex mutex_;
  std::shared_ptr<ssl_ctx_st> context_ ZG_GUARDED_BY(mutex_);
};

// An accepted socket, plain or under TLS. No call blocks.
class Channel {
 public:
  // The result of a read or write. No bytes and no `wait_for` means that the connection has ended.
  struct Progress {
    size_t bytes = 0;
    std::optional<Readiness> wait_for;
  };

  Channel(Descriptor socket, const TlsIdentity* identity);

  int descriptor() const { return socket_.get(); }
  Progress read(std::span<char> into);
  Progress write(std::string_view bytes);
  // Returns whether TLS holds decrypted bytes, for which the socket will not become readable.
  bool has_buffered_input() const;
  // Tells the peer that nothing follows. Later reads bypass TLS, so their bytes must be discarded.
  void end_output();
  bool peer_has_left() const;
  // Blocks for up to `most`, which must be 0 on an event loop's thread. Returns whether the socket
  // became ready.
  bool wait(Readiness readiness, std::chrono::milliseconds most) const;

 private:
  Progress tls_progress(int result, size_t bytes);

  Descriptor socket_;
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> tls_;
  bool tls_failed_ = false;
};

}  // namespace zipgraph::net
