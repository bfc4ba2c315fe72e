#pragma once

#include <array>
#include <string_view>
#include <vector>

namespace zipgraph::net {

// Each role includes the rights of those before it.
enum class Role { anyone, read, write, admin };

// Throws `forbidden` unless `held` includes `needed`.
void require_role(Role held, Role needed);

// The bearer tokens that a server accepts. Only their hashes are kept, and no message ever shows
// one.
class Tokens {
 public:
  // Parses lines of `read|write|admin TOKEN`; `#` starts a comment line. Errors name `source` and a
  // line.
  Tokens(std::string_view text, std::string_view source);

  // Returns a token's role, in a time that does not depend on the stored tokens' bytes. Throws
  // `unauthorized` for an unknown token.
  Role role_of(std::string_view token) const;

 private:
  using Digest = std::array<unsigned char, 32>;
  struct Entry {
    Digest digest;
    Role role;
  };
  static Digest digest_of(std::string_view token);

  std::vector<Entry> entries_;
};

}  // namespace zipgraph::net
