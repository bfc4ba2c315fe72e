#pragma once

#include <memory>
#include <string_view>

namespace zipgraph::net {

// Each role includes the rights of those before it.
enum class Role { anyone, read, write, admin };

// Throws `forbidden` unless `held` includes `needed`.
void require_role(Role held, Role needed);

// The bearer tokens that a server accepts. Only their hashes are kept, and no message ever shows
// one. Copies share their tokens, so replace() changes them all. Thread-safe.
class Tokens {
 public:
  // Parses lines of `read|write|admin TOKEN`; `#` starts a comment line. Errors name `source` and a
  // line. A text with no token is an error.
  Tokens(std::string_view text, std::string_view source);

  // Parses `text` likewise, accepts only its tokens from now on, and returns their number. That may
  // be 0, so that the last token can be revoked. If it throws, nothing changes.
  size_t replace(std::string_view text, std::string_view source);

  // Returns a token's role, in a time that does not depend on the stored tokens' bytes. Throws
  // `unauthorized` for an unknown token.
  Role role_of(std::string_view token) const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace zipgraph::net
