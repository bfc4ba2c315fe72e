#include "base/composite/iso_text.h"

#include "base/calendar.h"
#include "base/composite/duration_text.h"
#include "base/composite/iso_scanner.h"
#include "base/composite/time_zone.h"

namespace zipgraph {
namespace {

constexpr std::string_view kNoZone =
    "it has no time zone; add Z for UTC, or an offset such as +02:00";

int64_t days_of(int64_t year, int64_t month, int64_t day) {
  const std::optional<Date> date =
      date_of(CivilDate{year, static_cast<int>(month), static_cast<int>(day)});
  if (!date) refuse_text("the calendar has no such day");
  return date->days;
}

// Returns the Monday of a year's first week, which is the week that holds January 4.
int64_t first_monday(int64_t year) {
  const int64_t fourth = days_of(year, 1, 4);
  return fourth - divide_down(fourth + 3, 7).rest;  // Day 0 was a Thursday.
}

int64_t take_week_date(IsoScanner& in, int64_t year, bool is_extended) {
  const int64_t week = in.take_number(2);
  const bool has_day = is_extended ? in.take("-") : in.digits_ahead() != 0;
  const int64_t day = has_day ? in.take_number(1) : 1;
  const int64_t monday = first_monday(year) + (week - 1) * 7;
  if (week < 1 || monday >= first_monday(year + 1) || day < 1 || day > 7) {
    refuse_text("the calendar has no such week or day");
  }
  return monday + day - 1;
}

// Takes a calendar, week or ordinal date, and returns its days since 1970. A year that has more
// than four digits needs a sign.
int64_t take_days(IsoScanner& in) {
  const int sign = in.take_sign();
  if (sign != 0 && in.digits_ahead() > 9) {
    refuse_text("it is outside the years -999999999 to 999999999");
  }
  in.expect(in.digits_ahead() >= 4);
  const int64_t year = sign == 0 ? in.take_number(4) : sign * in.take_number(in.digits_ahead());
  const bool is_extended = in.take("-");
  in.expect(is_extended || sign == 0);
  if (in.take("W")) return take_week_date(in, year, is_extended);
  if (in.digits_ahead() == 3) {
    const int64_t ordinal = in.take_number(3);
    const int64_t days = days_of(year, 1, 1) + ordinal - 1;
    if (ordinal < 1 || days > days_of(year, 12, 31)) refuse_text("the calendar has no such day");
    return days;
  }
  if (!is_extended && in.digits_ahead() == 0) return days_of(year, 1, 1);
  const int64_t month = in.take_number(2);
  const bool has_day = is_extended ? in.take("-") : in.digits_ahead() != 0;
  return days_of(year, month, has_day ? in.take_number(2) : 1);
}

struct Clock {
  int64_t hours = 0;
  int64_t minutes = 0;
  int64_t seconds = 0;
  bool has_seconds = false;

  int64_t total_seconds() const { return (hours * 60 + minutes) * 60 + seconds; }
};

// Takes hh, hh:mm or hh:mm:ss, with or without the colons.
Clock take_clock_fields(IsoScanner& in) {
  Clock clock{.hours = in.take_number(2)};
  const bool is_extended = in.take(":");
  if (!is_extended && in.digits_ahead() == 0) return clock;
  clock.minutes = in.take_number(2);
  clock.has_seconds = is_extended ? in.take(":") : in.digits_ahead() != 0;
  if (clock.has_seconds) clock.seconds = in.take_number(2);
  return clock;
}

// Returns the nanoseconds since midnight.
int64_t take_time_of_day(IsoScanner& in) {
  const Clock clock = take_clock_fields(in);
  if (clock.seconds == 60) refuse_text("a leap second cannot be stored");
  if (clock.hours > 23 || clock.minutes > 59 || clock.seconds > 59) {
    refuse_text("a day has no such time");
  }
  return clock.total_seconds() * kNanosecondsPerSecond +
         (clock.has_seconds ? in.take_fraction() : 0);
}

std::optional<int32_t> take_offset(IsoScanner& in) {
  if (in.take("Zz")) return 0;
  const int sign = in.take_sign();
  if (sign == 0) return std::nullopt;
  const Clock clock = take_clock_fields(in);
  if (clock.minutes > 59 || clock.seconds > 59) refuse_text("its offset is not like +02:00");
  return static_cast<int32_t>(sign * clock.total_seconds());
}

// A date alone stands for its midnight.
LocalDateTime take_local_datetime(IsoScanner& in) {
  const int64_t days = take_days(in);
  const int64_t time = in.take("Tt ") ? take_time_of_day(in) : 0;
  return {days * kSecondsPerDay + time / kNanosecondsPerSecond,
          static_cast<int32_t>(time % kNanosecondsPerSecond)};
}

void expect_no_zone(IsoScanner& in) {
  if (in.take("Zz+-[")) refuse_text("it has a time zone, and a local value has none");
  in.expect(in.done());
}

Value read_iso_date(std::string_view text) {
  IsoScanner in(text, "it is not like 2024-02-29");
  const Date date{take_days(in)};
  in.expect(in.done());
  if (civil_date_of(date).year > kMaxYear) {
    refuse_text("it is outside the years -999999999 to 999999999");
  }
  return date;
}

Value read_local_time(std::string_view text) {
  IsoScanner in(text, "it is not like 10:00, 10:00:00 or 10:00:00.5");
  in.take("Tt");
  const LocalTime time{take_time_of_day(in)};
  expect_no_zone(in);
  return Value::of(time);
}

Value read_zoned_time(std::string_view text, const std::optional<DefaultZone>& default_zone) {
  IsoScanner in(text, "it is not like 10:00:00Z or 10:00:00+02:00");
  in.take("Tt");
  const int64_t nanoseconds = take_time_of_day(in);
  const std::optional<int32_t> offset = take_offset(in);
  if (in.take("[")) refuse_text("a time of day takes an offset, and not a zone's name");
  in.expect(in.done());
  if (!offset && (!default_zone || !default_zone->name.empty())) refuse_text(kNoZone);
  return Value::of(ZonedTime{nanoseconds, offset ? *offset : default_zone->offset_seconds});
}

Value read_local_datetime(std::string_view text) {
  IsoScanner in(text, "it is not like 2024-02-29T10:00:00");
  const LocalDateTime time = take_local_datetime(in);
  expect_no_zone(in);
  return Value::of(time);
}

int32_t offset_in_zone(const std::string& zone, int64_t local_seconds) {
  const int32_t offset = zone_offset_at_local(zone, local_seconds);
  if (zone_offset_at(zone, local_seconds - offset) != offset) {
    fail(ErrorCode::invalid_request, "the clocks in {} skip that time", zone);
  }
  return offset;
}

Value read_zoned_datetime(std::string_view text, const std::optional<DefaultZone>& default_zone) {
  IsoScanner in(text, "it is not like 2024-02-29T10:00:00+01:00[Europe/Stockholm]");
  const LocalDateTime local = take_local_datetime(in);
  std::optional<int32_t> offset = take_offset(in);
  std::string zone;
  if (in.take("[")) {
    zone = in.take_until(']');
    in.expect(!zone.empty());
  }
  in.expect(in.done());
  if (!offset && zone.empty()) {
    if (!default_zone) refuse_text(kNoZone);
    zone = default_zone->name;
    if (zone.empty()) offset = default_zone->offset_seconds;
  }
  if (!offset && default_zone && default_zone->moves_skipped_times) {
    const int64_t seconds = local.seconds - zone_offset_at_local(zone, local.seconds);
    return Value::of(
        ZonedDateTime{seconds, local.nanoseconds, zone_offset_at(zone, seconds), zone});
  }
  if (!offset) offset = offset_in_zone(zone, local.seconds);
  return Value::of(ZonedDateTime{local.seconds - *offset, local.nanoseconds, *offset, zone});
}

// Writes seconds only if they are not zero, and a fraction in three, six or nine digits.
std::string format_time_of_day(int64_t nanoseconds) {
  const auto [seconds, fraction] = divide_down(nanoseconds, kNanosecondsPerSecond);
  std::string text = fmt::format("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
  if (seconds % 60 != 0 || fraction != 0) text += fmt::format(":{:02}", seconds % 60);
  if (fraction == 0) return text;
  text += fmt::format(".{:09}", fraction);
  while (text.ends_with("000")) text.resize(text.size() - 3);
  return text;
}

std::string format_local_datetime(int64_t seconds, int32_t nanoseconds) {
  const auto [days, of_day] = divide_down(seconds, kSecondsPerDay);
  const CivilDate date = civil_date_of(Date{days});
  const std::string_view sign = date.year < 0 ? "-" : date.year > 9999 ? "+" : "";
  return fmt::format("{}{:04}-{:02}-{:02}T{}", sign, std::abs(date.year), date.month, date.day,
                     format_time_of_day(of_day * kNanosecondsPerSecond + nanoseconds));
}

}  // namespace

Value parse_temporal(ValueKind kind, std::string_view text,
                     const std::optional<DefaultZone>& default_zone) {
  if (kind == ValueKind::date) return read_iso_date(text);
  if (kind == kLocalTimeKind) return read_local_time(text);
  if (kind == kZonedTimeKind) return read_zoned_time(text, default_zone);
  if (kind == kLocalDateTimeKind) return read_local_datetime(text);
  if (kind == kZonedDateTimeKind) return read_zoned_datetime(text, default_zone);
  ZG_CHECK(kind == kDurationKind);
  return Value::of(parse_duration(text));
}

std::string format_temporal(const Value& value) {
  if (const auto time = value.to<LocalTime>()) return format_time_of_day(time->nanoseconds);
  if (const auto time = value.to<ZonedTime>()) {
    return format_time_of_day(time->nanoseconds) + format_offset(time->offset_seconds);
  }
  if (const auto time = value.to<LocalDateTime>()) {
    return format_local_datetime(time->seconds, time->nanoseconds);
  }
  if (const auto time = value.to<ZonedDateTime>()) {
    return format_local_datetime(time->seconds + time->offset_seconds, time->nanoseconds) +
           format_offset(time->offset_seconds) + (time->zone.empty() ? "" : '[' + time->zone + ']');
  }
  return format_duration(value.to<IsoDuration>().value());
}

}  // namespace zipgraph
