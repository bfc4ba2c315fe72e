#pragma once

#include <string_view>

namespace zipgraph::cluster {

// What servers ask of each other, each a POST in the form of cluster/rpc/wire.h. The number changes
// with any message, so that releases that differ refuse each other rather than misread.
inline constexpr std::string_view kPingPath = "/peer/1/ping";
inline constexpr std::string_view kShipPath = "/peer/1/ship";
inline constexpr std::string_view kCopyPath = "/peer/1/copy";
inline constexpr std::string_view kAdminCommandPath = "/peer/1/chore";

}  // namespace zipgraph::cluster
