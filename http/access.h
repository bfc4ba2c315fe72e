#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "http/message.h"
#include "net/tokens.h"

// Who may ask, and from where.
namespace zipgraph::http {

// Returns the role of the bearer token in an Authorization header. Throws `unauthorized`.
net::Role role_of_bearer(const net::Tokens& tokens, std::string_view authorization);

struct AccessRules {
  std::optional<net::Tokens> tokens;  // Without them, every client is an admin.
  // Other sites whose pages may call, such as https://app.example, or * for all.
  std::vector<std::string> allowed_origins;
  // For a server on loopback, which a page could otherwise reach by rebinding its own name.
  bool checks_host = false;
  std::vector<std::string> allowed_hosts;  // Beside localhost and loopback addresses.

  // Throws `forbidden` for a foreign Host or Origin. Returns whether the request comes from another
  // site that is allowed, whose browser needs to be told so.
  bool check_site(const Request& request) const;
};

}  // namespace zipgraph::http
