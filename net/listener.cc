#include "net/listener.h"

#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <cerrno>
#include <memory>

#include "base/error.h"

namespace zipgraph::net {
namespace {

using Addresses = std::unique_ptr<addrinfo, void (*)(addrinfo*)>;

Addresses resolve(const std::string& host, uint16_t port) {
  const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &found)) {
    fail(ErrorCode::invalid_request, "cannot resolve {}: {}", quote(host), gai_strerror(error));
  }
  return {found, freeaddrinfo};
}

// A name with both kinds of address is served on IPv4, which every client falls back to.
const addrinfo& preferred(const Addresses& addresses) {
  for (const addrinfo* entry = addresses.get(); entry != nullptr; entry = entry->ai_next) {
    if (entry->ai_family == AF_INET) return *entry;
  }
  return *addresses;
}

bool is_loopback_address(const sockaddr* address) {
  if (address->sa_family == AF_INET) {
    return ntohl(reinterpret_cast<const sockaddr_in*>(address)->sin_addr.s_addr) >> 24 == 127;
  }
  return IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<const sockaddr_in6*>(address)->sin6_addr);
}

}  // namespace

Listener::Listener(const std::string& host, uint16_t port) {
  const Addresses addresses = resolve(host, port);
  const addrinfo& address = preferred(addresses);
  socket_ = Descriptor(socket(address.ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  const int on = 1;
  sockaddr_in6 bound{};  // The port is at the same place in both families.
  socklen_t size = sizeof bound;
  if (descriptor() < 0 || setsockopt(descriptor(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
      bind(descriptor(), address.ai_addr, address.ai_addrlen) != 0 ||
      listen(descriptor(), SOMAXCONN) != 0 ||
      getsockname(descriptor(), reinterpret_cast<sockaddr*>(&bound), &size) != 0) {
    const int error = errno;
    fail_system(error, "listen on", fmt::format("{} port {}", host, port));
  }
  port_ = ntohs(bound.sin6_port);
}

bool resolves_to_loopback(const std::string& host) {
  return is_loopback_address(preferred(resolve(host, 0)).ai_addr);
}

}  // namespace zipgraph::net
