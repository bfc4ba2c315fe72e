#include "net/tokens.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>

#include <algorithm>

#include "base/error.h"
#include "base/split.h"

namespace zipgraph::net {
namespace {

constexpr std::array<std::string_view, 4> kRoleNames = {"no", "read", "write", "admin"};
constexpr size_t kMaxTokens = 4096;

// Returns whether `text` is a b64token of RFC 6750.
bool is_token(std::string_view text) {
  return !text.empty() && text.size() <= 1024 &&
         std::all_of(text.begin(), text.end(), [](unsigned char byte) {
           return (byte < 0x80 && std::isalnum(byte) != 0) ||
                  std::string_view("-._~+/=").find(static_cast<char>(byte)) != std::string::npos;
         });
}

}  // namespace

void require_role(Role held, Role needed) {
  if (held >= needed) return;
  fail(ErrorCode::forbidden, "this needs the {} role, and the token has the {} role",
       kRoleNames.at(static_cast<size_t>(needed)), kRoleNames.at(static_cast<size_t>(held)));
}

Tokens::Tokens(std::string_view text, std::string_view source) {
  for (size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = trim_blanks(take_until(text, '\n'), " \t\r");
    if (line.empty() || line.starts_with('#')) continue;
    const auto refuse = [&](std::string_view reason) {
      fail(ErrorCode::invalid_request, "{}:{}: {}", source, number, reason);
    };
    const std::string_view word = line.substr(0, line.find_first_of(" \t"));
    const std::string_view token = trim_blanks(line.substr(word.size()));
    const auto* role = std::find(kRoleNames.begin() + 1, kRoleNames.end(), word);
    if (role == kRoleNames.end()) refuse("a line must start with read, write or admin");
    if (!is_token(token)) refuse("a token is 1 to 1024 letters, digits and -._~+/=");
    if (entries_.size() == kMaxTokens) refuse(fmt::format("more than {} tokens", kMaxTokens));
    const Digest digest = digest_of(token);
    if (std::ranges::count(entries_, digest, &Entry::digest) != 0) refuse("the token is repeated");
    entries_.push_back({digest, static_cast<Role>(role - kRoleNames.begin())});
  }
  if (entries_.empty()) fail(ErrorCode::invalid_request, "{} holds no token", source);
}

Tokens::Digest Tokens::digest_of(std::string_view token) {
  static const EVP_MD* const kSha256 = EVP_MD_fetch(nullptr, "SHA256", nullptr);
  Digest digest{};
  if (EVP_Digest(token.data(), token.size(), digest.data(), nullptr, kSha256, nullptr) != 1) {
    fail(ErrorCode::internal, "OpenSSL cannot compute SHA-256");
  }
  return digest;
}

Role Tokens::role_of(std::string_view token) const {
  const Digest digest = digest_of(token);
  int role = 0;
  for (const Entry& entry : entries_) {
    const bool is_same = CRYPTO_memcmp(digest.data(), entry.digest.data(), digest.size()) == 0;
    role |= static_cast<int>(is_same) * static_cast<int>(entry.role);
  }
  if (role == 0) fail(ErrorCode::unauthorized, "the token is not known");
  return static_cast<Role>(role);
}

}  // namespace zipgraph::net
