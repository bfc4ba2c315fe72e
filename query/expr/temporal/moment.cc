#include "query/expr/temporal/moment.h"

#include "base/composite/time_zone.h"
#include "query/expr/status.h"

namespace zipgraph::query {
namespace {

// Rounds down, so that the remainder is never negative.
std::pair<int64_t, int64_t> split(__int128 number, int64_t unit) {
  const auto [whole, rest] = divide_wide_down(number, unit);
  return {to_int64(whole), rest};
}

void check_year(int64_t year) {
  if (year < -kMaxYear || year > kMaxYear)
    fail_with(status::kArgumentError, "the year {} is outside -{} to {}", year, kMaxYear, kMaxYear);
}

int64_t checked_days(int64_t days) {
  constexpr int64_t kFarDays = 400 * kMaxYear;
  check_year(civil_date_of(Date{std::clamp(days, -kFarDays, kFarDays)}).year);
  return days;
}

}  // namespace

int64_t to_int64(__int128 number) {
  if (number != static_cast<int64_t>(number))
    fail_with(status::kArithmeticError, "a temporal value overflows 64 bits");
  return static_cast<int64_t>(number);
}

Moment Moment::of(const RuntimeValue& value) {
  if (value.is(Type::date)) return {value.as_integer()};
  if (value.is(Type::local_time)) return {.nanoseconds = value.as<LocalTime>().nanoseconds};
  if (value.is(Type::time)) {
    const auto time = value.as<ZonedTime>();
    return {.nanoseconds = time.nanoseconds, .zone = Zone{time.offset_seconds}};
  }
  Moment moment;
  if (value.is(Type::local_datetime)) {
    const auto time = value.as<LocalDateTime>();
    moment.set_local_nanoseconds(__int128{time.seconds} * kNanosecondsPerSecond + time.nanoseconds);
    return moment;
  }
  const auto time = value.as<ZonedDateTime>();
  moment.set_local_nanoseconds(
      __int128{time.seconds + time.offset_seconds} * kNanosecondsPerSecond + time.nanoseconds);
  moment.zone = {time.offset_seconds, time.zone};
  return moment;
}

Moment Moment::at(__int128 nanoseconds_since_1970, const Zone& zone) {
  Moment moment{.zone = zone};
  if (!zone.name.empty()) {
    moment.zone->offset_seconds =
        zone_offset_at(zone.name, split(nanoseconds_since_1970, kNanosecondsPerSecond).first);
  }
  moment.set_local_nanoseconds(nanoseconds_since_1970 +
                               __int128{moment.zone->offset_seconds} * kNanosecondsPerSecond);
  return moment;
}

void Moment::set_local_nanoseconds(__int128 local) {
  const auto [whole_days, of_day] = split(local, kNanosecondsPerDay);
  days = checked_days(whole_days);
  nanoseconds = of_day;
}

Moment Moment::resolved(bool may_keep_offset) const {
  if (!zone || zone->name.empty()) return *this;
  Moment kept = at(instant(), *zone);
  if (may_keep_offset && kept.zone->offset_seconds == zone->offset_seconds) return kept;
  const int32_t offset =
      zone_offset_at_local(zone->name, split(local_nanoseconds(), kNanosecondsPerSecond).first);
  return at(local_nanoseconds() - __int128{offset} * kNanosecondsPerSecond, *zone);
}

RuntimeValue Moment::to(Type type) const {
  const Zone own_zone = zone.value_or(Zone());
  if (type == Type::local_time) return RuntimeValue::of(LocalTime{nanoseconds.value_or(0)});
  if (type == Type::time)
    return RuntimeValue::of(ZonedTime{nanoseconds.value_or(0), own_zone.offset_seconds});
  if (!days) fail_with(status::kArgumentError, "a {} needs a date", name_of(type));
  if (type == Type::date) return RuntimeValue::from(Date{checked_days(*days)});
  const auto [seconds, fraction] =
      split(type == Type::datetime ? instant() : local_nanoseconds(), kNanosecondsPerSecond);
  if (type == Type::local_datetime)
    return RuntimeValue::of(LocalDateTime{seconds, static_cast<int32_t>(fraction)});
  return RuntimeValue::of(ZonedDateTime{seconds, static_cast<int32_t>(fraction),
                                        own_zone.offset_seconds, own_zone.name});
}

Zone parse_zone(const std::string& text) try {
  if (text == "Z" || text.starts_with('+') || text.starts_with('-')) {
    return {parse_temporal(kZonedTimeKind, "00:00" + text).to<ZonedTime>()->offset_seconds};
  }
  Zone zone{.name = text};
  std::ranges::replace(zone.name, ' ', '_');
  zone.offset_seconds = zone_offset_at(zone.name, 0);
  return zone;
} catch (const Error&) {
  fail_with(status::kArgumentError,
            "{} is not an offset such as +01:00 or a time zone such as Europe/Stockholm",
            quote(text));
}

int64_t days_at(int64_t year, int64_t month, int64_t day) {
  check_year(year);
  const bool is_plausible = month >= 1 && month <= 12 && day >= 1 && day <= 31;
  const std::optional<Date> date =
      is_plausible ? date_of(CivilDate{year, static_cast<int>(month), static_cast<int>(day)})
                   : std::nullopt;
  if (!date)
    fail_with(status::kArgumentError, "the year {} has no day {} in a month {}", year, day, month);
  return date->days;
}

int64_t day_of_week(int64_t days) { return divide_down(days + 3, 7).rest + 1; }

// A week belongs to the year of its Thursday.
IsoWeek week_of(int64_t days) {
  const int64_t thursday = days + 4 - day_of_week(days);
  const int64_t year = civil_date_of(Date{thursday}).year;
  return {year, (thursday - date_of(CivilDate{year})->days) / 7 + 1};
}

int64_t first_day_of_week_year(int64_t year) {
  const int64_t fourth = days_at(year, 1, 4);
  return fourth + 1 - day_of_week(fourth);
}

int64_t first_day_of_quarter(int64_t days) {
  const CivilDate date = civil_date_of(Date{days});
  return days_at(date.year, (date.month - 1) / 3 * 3 + 1, 1);
}

int64_t add_months(int64_t days, int64_t months) {
  CivilDate date = civil_date_of(Date{days});
  const auto [year, month] = split(__int128{date.year} * 12 + date.month - 1 + months, 12);
  check_year(year);
  date = {year, static_cast<int>(month) + 1, date.day};
  while (!date_of(date)) --date.day;
  return date_of(date)->days;
}

}  // namespace zipgraph::query
