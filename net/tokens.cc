#include "net/tokens.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <vector>

#include "base/error.h"
#include "base/mutex.h"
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

using TokenDigest = std::array<unsigned char, 32>;

struct TokenEntry {
  TokenDigest digest;
  Role role;
};

TokenDigest digest_of(std::string_view token) {
  static const EVP_MD* const kSha256 = EVP_MD_fetch(nullptr, "SHA256", nullptr);
  TokenDigest digest{};
  if (EVP_Digest(token.data(), token.size(), digest.data(), nullptr, kSha256, nullptr) != 1) {
    fail(ErrorCode::internal, "OpenSSL cannot compute SHA-256");
  }
  return digest;
}

std::vector<TokenEntry> parse_tokens(std::string_view text, std::string_view source) {
  std::vector<TokenEntry> entries;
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
    if (entries.size() == kMaxTokens) refuse(fmt::format("more than {} tokens", kMaxTokens));
    const TokenDigest digest = digest_of(token);
    if (std::ranges::count(entries, digest, &TokenEntry::digest) != 0) {
      refuse("the token is repeated");
    }
    entries.push_back({digest, static_cast<Role>(role - kRoleNames.begin())});
  }
  return entries;
}

}  // namespace

void require_role(Role held, Role needed) {
  if (held >= needed) return;
  fail(ErrorCode::forbidden, "this needs the {} role, and the token has the {} role",
       kRoleNames.at(static_cast<size_t>(needed)), kRoleNames.at(static_cast<size_t>(held)));
}

struct Tokens::State {
  std::shared_ptr<const std::vector<TokenEntry>> current() {
    const MutexLock lock(mutex);
    return entries;
  }

  Mutex mutex;
  std::shared_ptr<const std::vector<TokenEntry>> entries ZG_GUARDED_BY(mutex);
};

Tokens::Tokens(std::string_view text, std::string_view source) : state_(std::make_shared<State>()) {
  if (replace(text, source) == 0) fail(ErrorCode::invalid_request, "{} holds no token", source);
}

size_t Tokens::replace(std::string_view text, std::string_view source) {
  auto entries = std::make_shared<const std::vector<TokenEntry>>(parse_tokens(text, source));
  const MutexLock lock(state_->mutex);
  state_->entries.swap(entries);
  return state_->entries->size();
}

Role Tokens::role_of(std::string_view token) const {
  const TokenDigest digest = digest_of(token);
  const std::shared_ptr<const std::vector<TokenEntry>> entries = state_->current();
  int role = 0;
  for (const TokenEntry& entry : *entries) {
    const bool is_same = CRYPTO_memcmp(digest.data(), entry.digest.data(), digest.size()) == 0;
    role |= static_cast<int>(is_same) * static_cast<int>(entry.role);
  }
  if (role == 0) fail(ErrorCode::unauthorized, "the token is not known");
  return static_cast<Role>(role);
}

}  // namespace zipgraph::net
