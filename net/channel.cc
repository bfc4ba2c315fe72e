#include "net/channel.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <sys/socket.h>

#include <cerrno>
#include <system_error>

#include "base/error.h"

namespace zipgraph::net {
namespace {

void check_tls(int result, std::string_view what, std::string_view path) {
  if (result == 1) return;
  const unsigned long code = ERR_get_error();
  ERR_clear_error();
  const char* reason = ERR_reason_error_string(code);
  fail(ErrorCode::invalid_request, "cannot use {} as the TLS {}: {}", path, what,
       ERR_SYSTEM_ERROR(code) ? std::generic_category().message(ERR_GET_REASON(code))
       : reason != nullptr    ? reason
                              : "it is not valid");
}

Channel::Progress plain_progress(ssize_t result, Readiness needed) {
  if (result >= 0) return {.bytes = static_cast<size_t>(result)};
  if (errno == EAGAIN || errno == EINTR) return {.wait_for = needed};
  return {};
}

bool polls(int descriptor, short events, int milliseconds) {
  pollfd entry{.fd = descriptor, .events = events};
  return poll(&entry, 1, milliseconds) > 0;
}

}  // namespace

TlsIdentity::TlsIdentity(std::string certificate_path, std::string key_path)
    : certificate_path_(std::move(certificate_path)), key_path_(std::move(key_path)) {
  reload();
}

std::shared_ptr<SSL_CTX> TlsIdentity::context() const {
  const MutexLock lock(mutex_);
  return context_;
}

// Each connection holds a reference of OpenSSL's own to the context that it began with.
void TlsIdentity::reload() {
  std::shared_ptr<SSL_CTX> loaded(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  SSL_CTX* context = loaded.get();
  if (context == nullptr) throw std::bad_alloc();
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_mode(context, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_RELEASE_BUFFERS);
  // An encrypted key must fail, and not wait at a prompt.
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return -1; });
  check_tls(SSL_CTX_use_certificate_chain_file(context, certificate_path_.c_str()), "certificate",
            certificate_path_);
  check_tls(SSL_CTX_use_PrivateKey_file(context, key_path_.c_str(), SSL_FILETYPE_PEM), "key",
            key_path_);
  check_tls(SSL_CTX_check_private_key(context), "key", key_path_);
  const MutexLock lock(mutex_);
  context_.swap(loaded);
}

Channel::Channel(Descriptor socket, const TlsIdentity* identity)
    : socket_(std::move(socket)), tls_(nullptr, SSL_free) {
  const int on = 1;
  setsockopt(descriptor(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  if (identity == nullptr) return;
  tls_.reset(SSL_new(identity->context().get()));
  if (!tls_ || SSL_set_fd(tls_.get(), descriptor()) != 1) throw std::bad_alloc();
  SSL_set_accept_state(tls_.get());  // The first reads do the handshake.
}

Channel::Progress Channel::read(std::span<char> into) {
  if (!tls_) {
    return plain_progress(recv(descriptor(), into.data(), into.size(), 0), Readiness::readable);
  }
  size_t bytes = 0;
  const int result = SSL_read_ex(tls_.get(), into.data(), into.size(), &bytes);
  return tls_progress(result, bytes);
}

Channel::Progress Channel::write(std::string_view bytes) {
  if (!tls_) {
    return plain_progress(send(descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL),
                          Readiness::writable);
  }
  size_t written = 0;
  const int result = SSL_write_ex(tls_.get(), bytes.data(), bytes.size(), &written);
  return tls_progress(result, written);
}

Channel::Progress Channel::tls_progress(int result, size_t bytes) {
  const int error = SSL_get_error(tls_.get(), result);
  if (error == SSL_ERROR_NONE) return {.bytes = bytes};
  if (error == SSL_ERROR_WANT_READ) return {.wait_for = Readiness::readable};
  if (error == SSL_ERROR_WANT_WRITE) return {.wait_for = Readiness::writable};
  tls_failed_ = error != SSL_ERROR_ZERO_RETURN;
  // OpenSSL's error queue is per thread, and would fail the next connection too.
  ERR_clear_error();
  return {};
}

bool Channel::has_buffered_input() const { return tls_ && SSL_pending(tls_.get()) > 0; }

void Channel::end_output() {
  if (tls_ && !tls_failed_) {
    SSL_shutdown(tls_.get());
    ERR_clear_error();
  }
  tls_.reset();
  shutdown(descriptor(), SHUT_WR);
}

bool Channel::peer_has_left() const { return polls(descriptor(), POLLRDHUP, 0); }

bool Channel::wait(Readiness readiness, std::chrono::milliseconds most) const {
  return polls(descriptor(), readiness == Readiness::readable ? POLLIN : POLLOUT,
               static_cast<int>(most.count()));
}

}  // namespace zipgraph::net
