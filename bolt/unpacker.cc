#include "base/calendar.h"
#include "base/composite/time_zone.h"
#include "base/utf8.h"
#include "bolt/packstream.h"
#include "bolt/structure_tags.h"
#include "query/expr/status.h"

namespace zipgraph::bolt {

namespace {

using query::RuntimeList;

[[noreturn]] void refuse_message(std::string_view fault) {
  query::fail_with(query::status::kRequestInvalid, "the message {}", fault);
}

// The fields of a structure that is a value.
class ValueFields {
 public:
  explicit ValueFields(RuntimeList fields) : fields_(std::move(fields)) {}

  RuntimeValue value_for(uint8_t tag, Version version) {
    RuntimeValue value = convert(tag, version);
    if (used_ != fields_.size()) refuse_message("has a structure with too many fields");
    return value;
  }

 private:
  // The members of each struct are initialised in order, and so read the fields in order.
  RuntimeValue convert(uint8_t tag, Version version) {
    using namespace value_tag;
    constexpr int64_t kMostDays = 365'241'780'471;
    constexpr int64_t kLeastDays = -365'243'219'162;
    const bool is_utc = version.has_utc_datetimes();
    if (tag == kDate) return RuntimeValue::from(Value(Date{integer(kLeastDays, kMostDays)}));
    if (tag == kLocalTime) return RuntimeValue::of(LocalTime{integer()});
    if (tag == kTime) return RuntimeValue::of(ZonedTime{integer(), small_integer()});
    if (tag == kLocalDateTime) return RuntimeValue::of(LocalDateTime{integer(), small_integer()});
    if (tag == (is_utc ? kDateTime : kLegacyDateTime)) return date_time(/*has_zone=*/false, is_utc);
    if (tag == (is_utc ? kDateTimeInZone : kLegacyDateTimeInZone))
      return date_time(/*has_zone=*/true, is_utc);
    if (tag == kDuration) return duration();
    if (tag == kPoint2d || tag == kPoint3d) {
      const SpatialPoint point{static_cast<Srid>(small_integer()), real(), real(),
                               tag == kPoint3d ? real() : 0};
      if (is_3d(point.srid) != (tag == kPoint3d))
        refuse_message("has a point whose coordinates do not fit its SRID");
      return RuntimeValue::of(point);
    }
    refuse_message(
        fmt::format("has a structure with the tag {:#04x}, which cannot be a parameter", tag));
  }

  RuntimeValue date_time(bool has_zone, bool is_utc) {
    constexpr int64_t kMostSeconds = int64_t{1} << 56;
    ZonedDateTime time{integer(-kMostSeconds, kMostSeconds), small_integer()};
    if (has_zone) time.zone = next(query::Type::string).as_string();
    time.offset_seconds = !has_zone ? small_integer()
                          : is_utc  ? zone_offset_at(time.zone, time.seconds)
                                    : zone_offset_at_local(time.zone, time.seconds);
    if (!is_utc) time.seconds -= time.offset_seconds;
    if (has_zone) time.offset_seconds = zone_offset_at(time.zone, time.seconds);
    return RuntimeValue::of(time);
  }

  // Drivers may send negative nanoseconds.
  RuntimeValue duration() {
    IsoDuration length{integer(), integer(), integer()};
    const auto [seconds, rest] = divide_down(integer(), kNanosecondsPerSecond);
    length.nanoseconds = static_cast<int32_t>(rest);
    if (__builtin_add_overflow(length.seconds, seconds, &length.seconds))
      refuse_message("has a duration that is too long");
    return RuntimeValue::of(length);
  }

  const RuntimeValue& next(query::Type type) {
    if (used_ == fields_.size() || !fields_[used_].is(type))
      refuse_message("has a structure whose fields do not fit its tag");
    return fields_[used_++];
  }
  int64_t integer(int64_t least = INT64_MIN, int64_t most = INT64_MAX) {
    const int64_t value = next(query::Type::integer).as_integer();
    if (value < least || value > most)
      refuse_message("has a structure with a field that is out of range");
    return value;
  }
  int32_t small_integer() { return static_cast<int32_t>(integer(INT32_MIN, INT32_MAX)); }
  double real() { return next(query::Type::real).as_double(); }

  RuntimeList fields_;
  size_t used_ = 0;
};

class Unpacker {
 public:
  Unpacker(std::string_view bytes, Version version, query::ValueMemory& memory)
      : rest_(bytes), version_(version), memory_(memory) {}

  Message message() {
    const uint8_t marker = byte();
    if (marker >> 4 != 0xB) refuse_message("is not a structure");
    Message message{byte(), items(marker & 0xF, 0)};
    if (!rest_.empty()) refuse_message("has bytes after its end");
    return message;
  }

 private:
  static constexpr size_t kMaxDepth = 64;

  enum class Sized { string, list, map };

  std::string_view take(uint64_t bytes) {
    if (bytes > rest_.size()) refuse_message("ends too soon");
    return std::exchange(rest_, rest_.substr(bytes)).substr(0, bytes);
  }
  uint8_t byte() { return static_cast<uint8_t>(take(1)[0]); }

  // Reads a number of 1, 2, 4 or 8 bytes, as `form` is 0, 1, 2 or 3.
  uint64_t number(unsigned form) {
    uint64_t bits = 0;
    for (const char each : take(uint64_t{1} << form)) bits = bits << 8 | static_cast<uint8_t>(each);
    return bits;
  }

  // By their high four bits, markers are small integers (0 to 7, and F), short strings, lists and
  // maps (8, 9 and A), and structures (B). From C8 to DA they come in fours, for a number of 1, 2,
  // 4 or 8 bytes: an integer, and the size of bytes, a string, a list or a map.
  RuntimeValue value(size_t depth) {
    if (depth > kMaxDepth) refuse_message(fmt::format("nests more than {} deep", kMaxDepth));
    const uint8_t marker = byte();
    const unsigned form = marker & 3;
    if (marker < 0x80 || marker >= 0xF0) return RuntimeValue::integer(static_cast<int8_t>(marker));
    if (marker < 0xB0) return sized(static_cast<Sized>((marker >> 4) - 8), marker & 0xF, depth);
    if (marker < 0xC0) {
      const uint8_t tag = byte();
      return charged(ValueFields(items(marker & 0xF, depth)).value_for(tag, version_), kBoxBytes);
    }
    if (marker == 0xC0) return {};
    if (marker == 0xC1) return RuntimeValue::real(std::bit_cast<double>(number(3)));
    if (marker == 0xC2 || marker == 0xC3) return RuntimeValue::boolean(marker == 0xC3);
    if (marker >= 0xC8 && marker <= 0xCB) {
      const unsigned unused_bits = 64 - (8U << form);
      return RuntimeValue::integer(static_cast<int64_t>(number(form) << unused_bits) >>
                                   unused_bits);
    }
    if (marker < 0xCC || marker > 0xDA || form == 3)
      refuse_message(fmt::format("has the unknown marker {:#04x}", marker));
    if (marker >= 0xD0) return sized(static_cast<Sized>((marker - 0xD0) / 4), number(form), depth);
    const std::string_view bytes = take(number(form));
    return charged(RuntimeValue::from(Value(Bytes{std::string(bytes)})), kBoxBytes + bytes.size());
  }

  RuntimeValue sized(Sized kind, uint64_t size, size_t depth) {
    if (kind == Sized::list) return charged(RuntimeValue::list(items(size, depth)), kBoxBytes);
    if (kind == Sized::string) {
      const std::string_view text = take(size);
      if (!is_utf8(text)) refuse_message("has a string that is not UTF-8");
      return charged(RuntimeValue::string(std::string(text)), kBoxBytes + size);
    }
    query::RuntimeMap members;
    for (uint64_t i = 0; i < size; ++i) {
      const RuntimeValue key = value(depth + 1);
      if (!key.is(query::Type::string)) refuse_message("has a map whose key is not a string");
      members.emplace_back(key.as_string(), value(depth + 1));
    }
    return charged(RuntimeValue::map(std::move(members)), kBoxBytes);
  }

  RuntimeList items(uint64_t count, size_t depth) {
    if (count > rest_.size()) refuse_message("ends too soon");
    memory_.add_bytes(count * sizeof(RuntimeValue));
    RuntimeList values;
    values.reserve(count);
    while (values.size() < count) values.push_back(value(depth + 1));
    return values;
  }

  RuntimeValue charged(RuntimeValue value, uint64_t bytes) {
    memory_.add_bytes(bytes);
    return value;
  }

  static constexpr uint64_t kBoxBytes = 64;

  std::string_view rest_;
  Version version_;
  query::ValueMemory& memory_;
};

}  // namespace

Message unpack_message(std::string_view bytes, Version version, query::ValueMemory& memory) {
  return Unpacker(bytes, version, memory).message();
}

}  // namespace zipgraph::bolt
