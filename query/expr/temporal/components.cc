#include "query/expr/temporal/components.h"

#include "base/composite/time_zone.h"
#include "query/expr/status.h"
#include "query/expr/temporal/moment.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {
namespace {

using Component = std::pair<std::string_view, __int128>;

std::optional<RuntimeValue> component_among(std::string_view name,
                                            std::initializer_list<Component> components) {
  for (const auto& [known, number] : components) {
    if (is_same_word(name, known)) return RuntimeValue::integer(to_int64(number));
  }
  return std::nullopt;
}

std::optional<RuntimeValue> duration_component(const IsoDuration& duration, std::string_view name) {
  const auto [months, days, seconds, nanoseconds] = duration;
  return component_among(name,
                         {{"years", months / 12},
                          {"quarters", months / 3},
                          {"months", months},
                          {"weeks", days / 7},
                          {"days", days},
                          {"hours", seconds / 3600},
                          {"minutes", seconds / 60},
                          {"seconds", seconds},
                          {"milliseconds", __int128{seconds} * 1000 + nanoseconds / 1'000'000},
                          {"microseconds", __int128{seconds} * 1'000'000 + nanoseconds / 1000},
                          {"nanoseconds", __int128{seconds} * kNanosecondsPerSecond + nanoseconds},
                          {"quartersOfYear", months / 3 % 4},
                          {"monthsOfQuarter", months % 3},
                          {"monthsOfYear", months % 12},
                          {"daysOfWeek", days % 7},
                          {"minutesOfHour", seconds / 60 % 60},
                          {"secondsOfMinute", seconds % 60},
                          {"millisecondsOfSecond", nanoseconds / 1'000'000},
                          {"microsecondsOfSecond", nanoseconds / 1000},
                          {"nanosecondsOfSecond", nanoseconds}});
}

std::optional<RuntimeValue> date_component(int64_t days, std::string_view name) {
  const CivilDate date = civil_date_of(Date{days});
  const IsoWeek week = week_of(days);
  const int64_t day_of_quarter = days - first_day_of_quarter(days) + 1;
  return component_among(name, {{"year", date.year},
                                {"quarter", (date.month + 2) / 3},
                                {"month", date.month},
                                {"day", date.day},
                                {"week", week.number},
                                {"weekYear", week.year},
                                {"ordinalDay", days - days_at(date.year, 1, 1) + 1},
                                {"weekDay", day_of_week(days)},
                                {"dayOfWeek", day_of_week(days)},
                                {"dayOfQuarter", day_of_quarter},
                                {"quarterDay", day_of_quarter}});
}

std::optional<RuntimeValue> time_component(int64_t nanoseconds, std::string_view name) {
  const auto [seconds, fraction] = divide_down(nanoseconds, kNanosecondsPerSecond);
  return component_among(name, {{"hour", seconds / 3600},
                                {"minute", seconds / 60 % 60},
                                {"second", seconds % 60},
                                {"millisecond", fraction / 1'000'000},
                                {"microsecond", fraction / 1000},
                                {"nanosecond", fraction}});
}

std::optional<RuntimeValue> zone_component(const Zone& zone, std::string_view name) {
  if (is_same_word(name, "timezone") && !zone.name.empty()) return RuntimeValue::string(zone.name);
  if (is_same_word(name, "timezone") || is_same_word(name, "offset"))
    return RuntimeValue::string(format_offset(zone.offset_seconds));
  return component_among(
      name, {{"offsetMinutes", zone.offset_seconds / 60}, {"offsetSeconds", zone.offset_seconds}});
}

std::optional<RuntimeValue> moment_component(const RuntimeValue& value, std::string_view name) {
  const Moment moment = Moment::of(value);
  std::optional<RuntimeValue> found;
  if (moment.days) found = date_component(*moment.days, name);
  if (!found && moment.nanoseconds) found = time_component(*moment.nanoseconds, name);
  if (!found && moment.zone) found = zone_component(*moment.zone, name);
  if (found || !value.is(Type::datetime)) return found;
  const auto instant = value.as<ZonedDateTime>();
  return component_among(
      name, {{"epochSeconds", instant.seconds},
             {"epochMillis", __int128{instant.seconds} * 1000 + instant.nanoseconds / 1'000'000}});
}

}  // namespace

RuntimeValue temporal_component(const RuntimeValue& value, std::string_view name) {
  std::optional<RuntimeValue> found = value.is(Type::duration)
                                          ? duration_component(value.as<IsoDuration>(), name)
                                          : moment_component(value, name);
  if (!found)
    fail_with(status::kTypeError, "a {} has no component {}", name_of(value.type()), quote(name));
  return std::move(*found);
}

}  // namespace zipgraph::query
