#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "http/message.h"
#include "net/tokens.h"

// Decides which clients and which web pages may call the API.
namespace zipgraph::http {

// Returns the role of the bearer token in an Authorization header. Throws `unauthorized`.
net::Role role_of_bearer(const net::Tokens& tokens, std::string_view authorization);

struct AccessRules {
  std::optional<net::Tokens> tokens;  // Without tokens, every client is an admin.
  // Lists other sites whose pages may call, such as https://app.example, or * for all.
  std::vector<std::string> allowed_origins;
  // Is set for a server on loopback, which a web page could otherwise reach by DNS rebinding.
  bool checks_host = false;
  std::vector<std::string> allowed_hosts;  // In addition to localhost and loopback addresses.

  // Throws `forbidden` for a foreign Host or Origin. Returns whether the request comes from another
  // site that is allowed, in which case the reply needs CORS headers.
  bool check_site(const Request& request) const;
};

}  // namespace zipgraph::http
