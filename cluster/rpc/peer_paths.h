#pragma once

#include <string_view>

namespace zipgraph::cluster {

// The paths on which servers call each other. Each takes a POST in the encoding of
// cluster/rpc/wire.h. The version number changes whenever a message does, so that incompatible
// releases refuse each other instead of misreading.
inline constexpr std::string_view kPeerProtocol = "/peer/2/";
inline constexpr std::string_view kPingPath = "/peer/2/ping";
inline constexpr std::string_view kShardRequestPath = "/peer/2/shard";
inline constexpr std::string_view kCopyPath = "/peer/2/copy";
inline constexpr std::string_view kAdminCommandPath = "/peer/2/admin";
static_assert(kPingPath.starts_with(kPeerProtocol) &&
              kShardRequestPath.starts_with(kPeerProtocol) &&
              kCopyPath.starts_with(kPeerProtocol) && kAdminCommandPath.starts_with(kPeerProtocol));

}  // namespace zipgraph::cluster
