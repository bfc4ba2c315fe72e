#pragma once

#include <cstdint>

namespace zipgraph::bolt {

// The tags of the structures that are values.
namespace value_tag {
inline constexpr uint8_t kNode = 0x4E;
inline constexpr uint8_t kEdge = 0x52;
inline constexpr uint8_t kEdgeInPath = 0x72;
inline constexpr uint8_t kPath = 0x50;
inline constexpr uint8_t kDate = 0x44;
inline constexpr uint8_t kLocalTime = 0x74;
inline constexpr uint8_t kTime = 0x54;
inline constexpr uint8_t kLocalDateTime = 0x64;
inline constexpr uint8_t kDateTime = 0x49;
inline constexpr uint8_t kDateTimeInZone = 0x69;
// Before version 5, these two count the seconds on the local clock.
inline constexpr uint8_t kLegacyDateTime = 0x46;
inline constexpr uint8_t kLegacyDateTimeInZone = 0x66;
inline constexpr uint8_t kDuration = 0x45;
inline constexpr uint8_t kPoint2d = 0x58;
inline constexpr uint8_t kPoint3d = 0x59;
}  // namespace value_tag

enum class Request : uint8_t {
  hello = 0x01,
  goodbye = 0x02,
  reset = 0x0F,
  run = 0x10,
  begin = 0x11,
  commit = 0x12,
  rollback = 0x13,
  discard = 0x2F,
  pull = 0x3F,
  telemetry = 0x54,
  route = 0x66,
  logon = 0x6A,
  logoff = 0x6B,
};

enum class Reply : uint8_t { success = 0x70, record = 0x71, ignored = 0x7E, failure = 0x7F };

}  // namespace zipgraph::bolt
