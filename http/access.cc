#include "http/access.h"

#include <arpa/inet.h>

#include <algorithm>

#include "base/split.h"

namespace zipgraph::http {
namespace {

std::string_view without_port(std::string_view host) {
  const size_t last = host.find_last_not_of("0123456789");
  return last != std::string_view::npos && host[last] == ':' ? host.substr(0, last) : host;
}

bool is_loopback_name(std::string_view name) {
  if (name == "127.0.0.1" || name == "[::1]" || equals_ignoring_case(name, "localhost")) {
    return true;
  }
  in_addr address{};
  return name.starts_with("127.") && inet_pton(AF_INET, std::string(name).c_str(), &address) == 1;
}

bool is_among(const std::vector<std::string>& allowed, std::string_view name) {
  return std::any_of(allowed.begin(), allowed.end(), [&](const std::string& each) {
    return each == "*" || equals_ignoring_case(each, name);
  });
}

// The scheme is not compared, since a proxy in front may have ended TLS.
bool is_own_origin(std::string_view origin, std::string_view host) {
  const std::string_view scheme = take_until(origin, ':');
  return (scheme == "http" || scheme == "https") && origin.starts_with("//") && !host.empty() &&
         equals_ignoring_case(origin.substr(2), host);
}

}  // namespace

net::Role role_of_bearer(const net::Tokens& tokens, std::string_view authorization) {
  if (!equals_ignoring_case(take_until(authorization, ' '), "Bearer")) {
    fail(ErrorCode::unauthorized, "this server needs the header \"Authorization: Bearer TOKEN\"");
  }
  return tokens.role_of(trim_blanks(authorization));
}

bool AccessRules::check_site(const Request& request) const {
  const std::string_view name = without_port(request.host);
  if (checks_host && !request.host.empty() && !is_loopback_name(name) &&
      !is_among(allowed_hosts, name)) {
    fail(ErrorCode::forbidden, "the host {} is not this server's; see --allow-host", quote(name));
  }
  if (request.origin.empty() || is_own_origin(request.origin, request.host)) return false;
  // The origin is about to be repeated in a header.
  const bool is_printable = std::all_of(request.origin.begin(), request.origin.end(),
                                        [](char byte) { return byte > ' ' && byte < 127; });
  if (!is_printable || !is_among(allowed_origins, request.origin)) {
    fail(ErrorCode::forbidden, "pages of {} may not call this server; see --allow-origin",
         quote(request.origin));
  }
  return true;
}

}  // namespace zipgraph::http
