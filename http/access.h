#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "http/message.h"

// Who may ask, and from where.
namespace zipgraph::http {

// Each includes those before it.
enum class Role { anyone, read, write, admin };

// Throws `forbidden` unless `held` includes `needed`.
void require_role(Role held, Role needed);

// Bearer tokens. Only their hashes are kept, and no message ever shows one.
class Tokens {
 public:
  // Lines of `read|write|admin TOKEN`; `#` starts a comment line. Errors name `source` and a line.
  Tokens(std::string_view text, std::string_view source);

  // The role for an Authorization header, in a time that does not depend on the stored tokens'
  // bytes. Throws `unauthorized`.
  Role role_of(std::string_view authorization) const;

 private:
  using Digest = std::array<unsigned char, 32>;
  struct Entry {
    Digest digest;
    Role role;
  };
  static Digest digest_of(std::string_view token);

  std::vector<Entry> entries_;
};

struct AccessRules {
  std::optional<Tokens> tokens;  // Without them, every client is an admin.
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
