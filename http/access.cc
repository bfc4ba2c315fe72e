#include "http/access.h"

#include <arpa/inet.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>

#include <algorithm>

#include "base/split.h"
#include "http/fields.h"

namespace zipgraph::http {
namespace {

constexpr std::array<std::string_view, 4> kRoleNames = {"no", "read", "write", "admin"};
constexpr size_t kMaxTokens = 4096;

// RFC 6750's b64token.
bool is_token(std::string_view text) {
  return !text.empty() && text.size() <= 1024 &&
         std::all_of(text.begin(), text.end(), [](unsigned char byte) {
           return (byte < 0x80 && std::isalnum(byte) != 0) ||
                  std::string_view("-._~+/=").find(static_cast<char>(byte)) != std::string::npos;
         });
}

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
    const std::optional<size_t> role = position_in("read write admin", word);
    if (!role) refuse("a line must start with read, write or admin");
    if (!is_token(token)) refuse("a token is 1 to 1024 letters, digits and -._~+/=");
    if (entries_.size() == kMaxTokens) refuse(fmt::format("more than {} tokens", kMaxTokens));
    const Digest digest = digest_of(token);
    if (std::ranges::count(entries_, digest, &Entry::digest) != 0) refuse("the token is repeated");
    entries_.push_back({digest, static_cast<Role>(*role + 1)});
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

Role Tokens::role_of(std::string_view authorization) const {
  if (!equals_ignoring_case(take_until(authorization, ' '), "Bearer")) {
    fail(ErrorCode::unauthorized, "this server needs the header \"Authorization: Bearer TOKEN\"");
  }
  const Digest digest = digest_of(trim_blanks(authorization));
  int role = 0;
  for (const Entry& entry : entries_) {
    const bool is_same = CRYPTO_memcmp(digest.data(), entry.digest.data(), digest.size()) == 0;
    role |= static_cast<int>(is_same) * static_cast<int>(entry.role);
  }
  if (role == 0) fail(ErrorCode::unauthorized, "the token is not known");
  return static_cast<Role>(role);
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
