#include "base/composite/payload.h"

#include <algorithm>
#include <cmath>

#include "base/calendar.h"
#include "base/composite/time_zone.h"
#include "base/composite/types.h"
#include "base/error.h"

namespace zipgraph {
namespace {

constexpr int64_t kNanosecondsPerMicrosecond = 1000;

bool fits_int64(__int128 number) { return number == static_cast<int64_t>(number); }

__int128 calendar_seconds(int64_t months, int64_t days) {
  return __int128{months} * kSecondsPerMonth + __int128{days} * kSecondsPerDay;
}

void require(bool holds, std::string_view fault) {
  if (!holds) throw Error(ErrorCode::invalid_request, std::string(fault));
}

void check_fraction(int32_t nanoseconds) {
  require(nanoseconds >= 0 && nanoseconds < kNanosecondsPerSecond,
          "its nanoseconds are not from 0 to 999999999");
}

void check_offset(int32_t seconds) {
  require(seconds >= -kMaxOffsetSeconds && seconds <= kMaxOffsetSeconds,
          "its offset from UTC is more than 18 hours");
}

void check_year(__int128 local_seconds) {
  static const int64_t kBegin = date_of(CivilDate{-kMaxYear, 1, 1})->days * kSecondsPerDay;
  static const int64_t kEnd = date_of(CivilDate{kMaxYear + 1, 1, 1})->days * kSecondsPerDay;
  require(local_seconds >= kBegin && local_seconds < kEnd,
          "it is outside the years -999999999 to 999999999");
}

Bytes payload_of(ValueKind kind, std::initializer_list<int64_t> integers) {
  Bytes bytes{.kind = kind};
  bytes.data.reserve(word_count(kind) * kWordBytes);
  for (const int64_t integer : integers) put_word(bytes.data, ordered_bits(integer));
  return bytes;
}

// Each of these checks its argument, apart from the rules of a named zone, and encodes it.

Value encode(const LocalTime& time) {
  require(time.nanoseconds >= 0 && time.nanoseconds < kSecondsPerDay * kNanosecondsPerSecond,
          "a day has no such time");
  return payload_of(kLocalTimeKind, {time.nanoseconds});
}

Value encode(const ZonedTime& time) {
  require(time.nanoseconds >= 0 && time.nanoseconds < kSecondsPerDay * kNanosecondsPerSecond,
          "a day has no such time");
  check_offset(time.offset_seconds);
  return payload_of(kZonedTimeKind, {time.nanoseconds - time.offset_seconds * kNanosecondsPerSecond,
                                     time.offset_seconds});
}

Value encode(const LocalDateTime& time) {
  check_year(time.seconds);
  check_fraction(time.nanoseconds);
  return payload_of(kLocalDateTimeKind, {time.seconds, time.nanoseconds});
}

Value encode(const ZonedDateTime& time) {
  check_offset(time.offset_seconds);
  check_year(__int128{time.seconds} + time.offset_seconds);
  check_fraction(time.nanoseconds);
  require(time.zone.empty() || is_zone_name(time.zone), "its zone's name is malformed");
  const __int128 microseconds = __int128{time.seconds} * kMicrosecondsPerSecond +
                                time.nanoseconds / kNanosecondsPerMicrosecond;
  if (time.offset_seconds == 0 && time.zone.empty() &&
      time.nanoseconds % kNanosecondsPerMicrosecond == 0 && fits_int64(microseconds)) {
    return DateTime{static_cast<int64_t>(microseconds)};
  }
  Bytes bytes =
      payload_of(kZonedDateTimeKind, {time.seconds, time.nanoseconds, time.offset_seconds});
  bytes.data += time.zone;
  return bytes;
}

Value encode(const IsoDuration& duration) {
  check_fraction(duration.nanoseconds);
  const __int128 whole = calendar_seconds(duration.months, duration.days) + duration.seconds;
  require(fits_int64(whole), "its length in seconds does not fit in 64 bits");
  return payload_of(kDurationKind, {static_cast<int64_t>(whole), duration.nanoseconds,
                                    duration.months, duration.days});
}

Value encode(const SpatialPoint& point) {
  require(is_geographic(point.srid) || is_3d(point.srid) || point.srid == Srid::cartesian,
          "its srid is not 4326, 4979, 7203 or 9157");
  require(std::isfinite(point.x) && std::isfinite(point.y) && std::isfinite(point.z),
          "a coordinate is not finite");
  require(is_3d(point.srid) || point.z == 0, "it has a third coordinate, and its system has two");
  if (is_geographic(point.srid)) {
    require(std::abs(point.x) <= 180, "its longitude is not from -180 to 180");
    require(std::abs(point.y) <= 90, "its latitude is not from -90 to 90");
  }
  Bytes bytes = payload_of(kPointKind, {static_cast<int64_t>(point.srid)});
  for (const double coordinate : {point.x, point.y, is_3d(point.srid) ? point.z : 0.0}) {
    put_word(bytes.data, scalar_bits(coordinate));
  }
  return bytes;
}

// Reads the words of a value's payload, if it has the wanted kind.
class PayloadReader {
 public:
  PayloadReader(const Value& value, ValueKind wanted) : bytes_(value.get_if<Bytes>()) {
    if (value.stored_kind() != wanted || !is_payload_size(wanted, bytes_->data.size())) {
      bytes_ = nullptr;
    }
  }

  explicit operator bool() const { return bytes_ != nullptr; }
  int64_t integer(size_t word) const { return integer_from_bits(bits(word)); }
  int32_t small(size_t word) const { return static_cast<int32_t>(integer(word)); }
  double real(size_t word) const {
    return scalar_from_bits(ValueKind::real, bits(word)).as<double>();
  }
  std::string tail() const { return bytes_->data.substr(word_count(bytes_->kind) * kWordBytes); }

 private:
  uint64_t bits(size_t word) const { return word_at(bytes_->data.data(), word); }

  const Bytes* bytes_;
};

template <typename T>
bool is_canonical(const Value& value) {
  const std::optional<T> decoded = value.to<T>();
  return decoded && encode(*decoded) == value;
}

}  // namespace

template <typename T>
Value Value::of(const T& composite) {
  Value value = encode(composite);
  if constexpr (std::is_same_v<T, ZonedDateTime>) {
    if (composite.zone.empty()) return value;
    const int32_t offset = zone_offset_at(composite.zone, composite.seconds);
    if (offset != composite.offset_seconds) {
      throw Error(ErrorCode::invalid_request,
                  fmt::format("the offset of {} at that instant is {}, not {}", composite.zone,
                              format_offset(offset), format_offset(composite.offset_seconds)),
                  kWrongOffset);
    }
  }
  return value;
}

template Value Value::of(const LocalTime&);
template Value Value::of(const ZonedTime&);
template Value Value::of(const LocalDateTime&);
template Value Value::of(const ZonedDateTime&);
template Value Value::of(const IsoDuration&);
template Value Value::of(const SpatialPoint&);

template <>
std::optional<LocalTime> Value::to() const {
  const PayloadReader in(*this, kLocalTimeKind);
  if (!in) return std::nullopt;
  return LocalTime{in.integer(0)};
}

template <>
std::optional<ZonedTime> Value::to() const {
  const PayloadReader in(*this, kZonedTimeKind);
  if (!in) return std::nullopt;
  const __int128 local = __int128{in.small(1)} * kNanosecondsPerSecond + in.integer(0);
  return ZonedTime{static_cast<int64_t>(local), in.small(1)};
}

template <>
std::optional<LocalDateTime> Value::to() const {
  const PayloadReader in(*this, kLocalDateTimeKind);
  if (!in) return std::nullopt;
  return LocalDateTime{in.integer(0), in.small(1)};
}

template <>
std::optional<ZonedDateTime> Value::to() const {
  if (const auto* instant = get_if<DateTime>()) {
    const auto [seconds, rest] = divide_down(instant->microseconds, kMicrosecondsPerSecond);
    return ZonedDateTime{seconds, static_cast<int32_t>(rest * kNanosecondsPerMicrosecond)};
  }
  const PayloadReader in(*this, kZonedDateTimeKind);
  if (!in) return std::nullopt;
  return ZonedDateTime{in.integer(0), in.small(1), in.small(2), in.tail()};
}

template <>
std::optional<IsoDuration> Value::to() const {
  const PayloadReader in(*this, kDurationKind);
  if (!in) return std::nullopt;
  const __int128 seconds = in.integer(0) - calendar_seconds(in.integer(2), in.integer(3));
  return IsoDuration{in.integer(2), in.integer(3), static_cast<int64_t>(seconds), in.small(1)};
}

template <>
std::optional<SpatialPoint> Value::to() const {
  const PayloadReader in(*this, kPointKind);
  if (!in) return std::nullopt;
  return SpatialPoint{static_cast<Srid>(in.small(0)), in.real(1), in.real(2), in.real(3)};
}

PayloadWords words_of(const Value& value) {
  if (value.kind() == ValueKind::datetime) {
    const ZonedDateTime time = *value.to<ZonedDateTime>();
    return {ordered_bits(time.seconds), ordered_bits(time.nanoseconds), ordered_bits(0)};
  }
  const auto& bytes = value.as<Bytes>();
  PayloadWords words = {};
  for (size_t i = 0; i < word_count(bytes.kind); ++i) words.at(i) = word_at(bytes.data.data(), i);
  return words;
}

bool is_payload_size(ValueKind kind, size_t bytes) {
  const size_t least = word_count(kind) * kWordBytes;
  return is_composite(kind) && bytes >= least &&
         bytes - least <= (kind == kZonedDateTimeKind ? kMaxZoneNameBytes : 0);
}

bool is_valid_composite(const Bytes& bytes) {
  const Value value = bytes;
  try {
    return is_canonical<LocalTime>(value) || is_canonical<ZonedTime>(value) ||
           is_canonical<LocalDateTime>(value) || is_canonical<ZonedDateTime>(value) ||
           is_canonical<IsoDuration>(value) || is_canonical<SpatialPoint>(value);
  } catch (const Error&) {
    return false;
  }
}

}  // namespace zipgraph
