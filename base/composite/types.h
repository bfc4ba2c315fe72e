#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "base/value.h"

// The composite values: times, durations and points. Value::of() makes a Value of one, and
// Value::to() reads it back:
//
//   node.properties["length"] = Value::of(IsoDuration{.seconds = 273});
//   std::optional<IsoDuration> length = node.properties.at("length").to<IsoDuration>();
namespace zipgraph {

inline constexpr int64_t kNanosecondsPerSecond = 1'000'000'000;
inline constexpr int64_t kSecondsPerDay = 86'400;
inline constexpr int64_t kSecondsPerMonth = 2'629'746;  // The Gregorian calendar's average.
inline constexpr int64_t kMaxYear = 999'999'999;        // The least year is its negation.
inline constexpr int32_t kMaxOffsetSeconds = 18 * 3600;
inline constexpr size_t kMaxZoneNameBytes = 64;

// The detail of the error for a ZonedDateTime whose offset is not that of its zone.
inline constexpr std::string_view kWrongOffset = "wrong_offset";

// A time of day with no zone.
struct LocalTime {
  int64_t nanoseconds = 0;  // Since midnight.
  bool operator==(const LocalTime&) const = default;
};

// A time of day with its offset from UTC.
struct ZonedTime {
  int64_t nanoseconds = 0;     // Since midnight on the local clock.
  int32_t offset_seconds = 0;  // Ahead of UTC.
  bool operator==(const ZonedTime&) const = default;
};

// A date and a time of day with no zone.
struct LocalDateTime {
  int64_t seconds = 0;      // Since 1970-01-01T00:00.
  int32_t nanoseconds = 0;  // From 0 to 999,999,999.
  bool operator==(const LocalDateTime&) const = default;
};

// An instant with the zone in which it was given. One that is in UTC, has no zone name and fits a
// DateTime exactly is stored as a DateTime, and to<ZonedDateTime>() reads a DateTime too.
struct ZonedDateTime {
  int64_t seconds = 0;         // Since 1970-01-01T00:00Z.
  int32_t nanoseconds = 0;     // From 0 to 999,999,999.
  int32_t offset_seconds = 0;  // Ahead of UTC. With a zone name, it must be that zone's offset.
  std::string zone;            // A name such as Europe/Stockholm, or empty for a fixed offset.
  bool operator==(const ZonedDateTime&) const = default;
};

// An amount of time. Months and days vary in length, so they are kept apart from seconds. The
// whole, in seconds and with average months, must fit in 64 bits.
struct IsoDuration {
  int64_t months = 0;
  int64_t days = 0;
  int64_t seconds = 0;
  int32_t nanoseconds = 0;  // From 0 to 999,999,999, even if `seconds` is negative.
  bool operator==(const IsoDuration&) const = default;
};

// The coordinate systems, numbered by their spatial reference identifiers.
enum class Srid : int32_t { wgs84 = 4326, wgs84_3d = 4979, cartesian = 7203, cartesian_3d = 9157 };

constexpr bool is_geographic(Srid srid) { return srid == Srid::wgs84 || srid == Srid::wgs84_3d; }
constexpr bool is_3d(Srid srid) { return srid == Srid::wgs84_3d || srid == Srid::cartesian_3d; }

// A point with finite coordinates. In WGS 84 they are the longitude, the latitude and the height.
struct SpatialPoint {
  Srid srid = Srid::cartesian;
  double x = 0;
  double y = 0;
  double z = 0;  // It must be 0 in two dimensions.
  bool operator==(const SpatialPoint&) const = default;
};

template <>
std::optional<LocalTime> Value::to() const;
template <>
std::optional<ZonedTime> Value::to() const;
template <>
std::optional<LocalDateTime> Value::to() const;
template <>
std::optional<ZonedDateTime> Value::to() const;
template <>
std::optional<IsoDuration> Value::to() const;
template <>
std::optional<SpatialPoint> Value::to() const;

}  // namespace zipgraph
