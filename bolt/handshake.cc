#include "bolt/handshake.h"

#include "bolt/conversation.h"

namespace zipgraph::bolt {

namespace {

constexpr std::string_view kMagic = "\x60\x60\xB0\x17";
constexpr size_t kOfferBytes = 4;
constexpr size_t kHandshakeBytes = kMagic.size() + 4 * kOfferBytes;

// An offer is a zero, the number of further minor versions below its own, its minor and its major.
std::optional<Version> choose_version(std::string_view offers) {
  constexpr int kLastMinor = 4;
  for (; !offers.empty(); offers.remove_prefix(kOfferBytes)) {
    const auto field = [&](size_t i) -> int { return static_cast<uint8_t>(offers[i]); };
    const int minor = std::min(field(2), kLastMinor);
    const bool is_known = field(3) == 5 || (field(3) == 4 && minor >= 2);
    if (is_known && minor >= field(2) - field(1))
      return Version{static_cast<uint8_t>(field(3)), static_cast<uint8_t>(minor)};
  }
  return std::nullopt;
}

std::optional<Version> agree_on_version(net::ClientStream& client) {
  const std::optional<Version> version =
      choose_version(client.input().substr(kMagic.size(), kHandshakeBytes - kMagic.size()));
  client.consume(kHandshakeBytes);
  const std::string reply = {0, 0, static_cast<char>(version ? version->minor : 0),
                             static_cast<char>(version ? version->major : 0)};
  return client.send(reply) ? version : std::nullopt;
}

}  // namespace

size_t Handshake::head_length(std::string_view input, size_t searched) const {
  if (!kMagic.starts_with(input.substr(0, kMagic.size())))
    return other_.head_length(input, searched < kMagic.size() ? 0 : searched);
  return input.size() >= kHandshakeBytes ? kHandshakeBytes : 0;
}

bool Handshake::serve(net::ClientStream& client, size_t head_bytes, net::Scheduler& scheduler) {
  if (!client.input().starts_with(kMagic)) {
    client.switch_to({std::shared_ptr<void>(), &other_});
    return other_.serve(client, head_bytes, scheduler);
  }
  const std::optional<Version> version = agree_on_version(client);
  if (version)
    client.switch_to(std::make_shared<Conversation>(service_, *version, client, scheduler));
  return version.has_value();
}

void Handshake::refuse(net::ClientStream& client, size_t head_bytes, net::Scheduler& scheduler,
                       const Error& error) {
  if (!client.input().starts_with(kMagic))
    return other_.refuse(client, head_bytes, scheduler, error);
  if (const std::optional<Version> version = agree_on_version(client))
    Conversation(service_, *version, client, scheduler).refuse(client, 0, scheduler, error);
}

}  // namespace zipgraph::bolt
