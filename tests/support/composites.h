#pragma once

#include <cmath>
#include <tuple>

#include "base/composite/time_zone.h"
#include "base/composite/types.h"
#include "tests/support/property.h"

// Random composite values, and the naive twin of their order.
namespace zipgraph::test {

inline constexpr ValueKind kCompositeKinds[] = {kLocalTimeKind,     kZonedTimeKind,
                                                kLocalDateTimeKind, kZonedDateTimeKind,
                                                kDurationKind,      kPointKind};

// Makes values of one kind. Each generator has its own spread and precision, so that some columns
// repeat, some have constant parts, and some span the whole range.
class CompositeGenerator {
 public:
  CompositeGenerator(Random& random, ValueKind kind) : random_(random), kind_(kind) {}

  // A zoned datetime may come out as a DateTime.
  Value next() {
    if (kind_ == kLocalTimeKind) return Value::of(LocalTime{time_of_day()});
    if (kind_ == kZonedTimeKind) return Value::of(ZonedTime{time_of_day(), offset()});
    if (kind_ == kLocalDateTimeKind) return Value::of(LocalDateTime{seconds(), fraction()});
    if (kind_ == kZonedDateTimeKind) return Value::of(zoned_datetime());
    if (kind_ == kPointKind) return Value::of(point());
    return Value::of(IsoDuration{is_varied_ ? around_zero(14) : 0, is_varied_ ? around_zero(40) : 3,
                                 seconds(), fraction()});
  }

 private:
  static constexpr int64_t kSpreads[] = {0, 3, 500, 2'000'000'000, 31'000'000'000'000'000};
  static constexpr int32_t kPrecisions[] = {1, 1000, 250'000'000, 1'000'000'000};
  static constexpr int32_t kOffsets[] = {0, 0, 3600, -5400, 3208, -64'800, 64'800};
  static constexpr const char* kZones[] = {"UTC", "Europe/Stockholm", "Europe/Berlin",
                                           "America/New_York"};
  static constexpr Srid kSrids[] = {Srid::wgs84, Srid::wgs84_3d, Srid::cartesian,
                                    Srid::cartesian_3d};

  int64_t around_zero(int64_t most) {
    return static_cast<int64_t>(random_.below(2 * most + 1)) - most;
  }
  int64_t seconds() { return around_zero(spread_); }
  int32_t fraction() {
    return static_cast<int32_t>(random_.below(kNanosecondsPerSecond / precision_)) * precision_;
  }
  int32_t offset() { return is_varied_ ? random_.pick(kOffsets) : 0; }
  int64_t time_of_day() {
    const int64_t second = std::abs(seconds()) % kSecondsPerDay;
    return second * kNanosecondsPerSecond + fraction();
  }

  ZonedDateTime zoned_datetime() {
    ZonedDateTime time{seconds(), fraction(), offset()};
    if (is_varied_ && random_.one_in(2)) {
      time.zone = random_.pick(kZones);
      time.offset_seconds = zone_offset_at(time.zone, time.seconds);
    }
    return time;
  }

  SpatialPoint point() {
    const Srid srid = is_varied_ ? random_.pick(kSrids) : Srid::wgs84;
    const auto coordinate = [&] {
      const auto number = static_cast<double>(seconds() % 9000);
      return precision_ == 1 ? -number / 101 : number / 100;
    };
    return {srid, coordinate(), coordinate(), is_3d(srid) ? coordinate() : 0};
  }

  Random& random_;
  ValueKind kind_;
  int64_t spread_ = random_.pick(kSpreads);
  int32_t precision_ = random_.pick(kPrecisions);
  bool is_varied_ = !random_.one_in(3);
};

// A long double holds every int64 and every double exactly.
using NaiveKey = std::tuple<std::vector<long double>, std::string>;

// Returns a key that orders composite values of one kind, or instants with and without zones.
inline NaiveKey naive_key(const Value& value) {
  const auto key = [](auto... numbers) {
    return std::vector{static_cast<long double>(numbers)...};
  };
  if (const auto time = value.to<LocalTime>()) return {key(time->nanoseconds), ""};
  if (const auto time = value.to<ZonedTime>()) {
    return {key(time->nanoseconds - time->offset_seconds * 1e9L, time->offset_seconds), ""};
  }
  if (const auto time = value.to<LocalDateTime>()) {
    return {key(time->seconds, time->nanoseconds), ""};
  }
  if (const auto time = value.to<ZonedDateTime>()) {
    return {key(time->seconds, time->nanoseconds, time->offset_seconds), time->zone};
  }
  if (const auto length = value.to<IsoDuration>()) {
    const long double days = length->months * 30.436875L + length->days;
    return {key(std::round(days * 86'400) + length->seconds, length->nanoseconds, length->months,
                length->days),
            ""};
  }
  const SpatialPoint at = value.to<SpatialPoint>().value();
  return {key(static_cast<int>(at.srid), at.x, !std::signbit(at.x), at.y, !std::signbit(at.y), at.z,
              !std::signbit(at.z)),
          ""};
}

// Returns naive_key() without the offset and the zone, which ranges ignore.
inline NaiveKey naive_range_key(const Value& value) {
  NaiveKey key = naive_key(value);
  if (!value.to<ZonedTime>() && !value.to<ZonedDateTime>()) return key;
  std::get<0>(key).pop_back();
  return {std::get<0>(key), ""};
}

// Whether naive_key() takes both values, and orders them.
inline bool have_naive_keys(const Value& left, const Value& right) {
  return (left.to<ZonedDateTime>() && right.to<ZonedDateTime>()) ||
         (is_composite(left.stored_kind()) && left.stored_kind() == right.stored_kind());
}

}  // namespace zipgraph::test
