#include "base/calendar.h"

#include <fmt/core.h>

#include <chrono>

namespace zipgraph {
namespace {

constexpr int64_t kFirstDay = -719'528;  // 0000-01-01
constexpr int64_t kLastDay = 2'932'896;  // 9999-12-31
constexpr int64_t kYearsPerCycle = 400;

// Each of these removes what it recognises from the front of `text`.

bool take(std::string_view& text, std::string_view any_of) {
  if (text.empty() || any_of.find(text[0]) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

bool take_digits(std::string_view& text, size_t count, int& number) {
  if (text.size() < count) return false;
  number = 0;
  for (const char digit : text.substr(0, count)) {
    if (digit < '0' || digit > '9') return false;
    number = number * 10 + (digit - '0');
  }
  text.remove_prefix(count);
  return true;
}

bool take_date(std::string_view& text, CivilTime& time) {
  return take_digits(text, 4, time.year) && take(text, "-") && take_digits(text, 2, time.month) &&
         take(text, "-") && take_digits(text, 2, time.day);
}

bool take_fraction(std::string_view& text, int& microsecond) {
  const size_t size = text.size();
  for (int scale = 100'000, digit = 0; take_digits(text, 1, digit); scale /= 10) {
    if (scale == 0 && digit != 0) return false;
    microsecond += digit * scale;
  }
  return text.size() < size;
}

bool take_clock(std::string_view& text, CivilTime& time) {
  if (!take_digits(text, 2, time.hour) || !take(text, ":") || !take_digits(text, 2, time.minute)) {
    return false;
  }
  if (!take(text, ":")) return true;
  if (!take_digits(text, 2, time.second)) return false;
  return !take(text, ".,") || take_fraction(text, time.microsecond);
}

bool within(int64_t value, int64_t least, int64_t most) { return least <= value && value <= most; }

}  // namespace

int64_t nanoseconds_now() {
  return std::chrono::system_clock::now().time_since_epoch() / std::chrono::nanoseconds(1);
}

// This and the next function set whole cycles aside, which keeps any day in std::chrono's range.
CivilDate civil_date_of(Date date) {
  const auto [cycles, days] = divide_down(date.days, kDaysPerCycle);
  const std::chrono::year_month_day civil{std::chrono::sys_days(std::chrono::days(days))};
  return {static_cast<int>(civil.year()) + cycles * kYearsPerCycle,
          static_cast<int>(static_cast<unsigned>(civil.month())),
          static_cast<int>(static_cast<unsigned>(civil.day()))};
}

std::optional<Date> date_of(const CivilDate& civil) {
  if (!within(civil.month, 1, 12) || !within(civil.day, 1, 31)) return std::nullopt;
  const auto [cycles, year] = divide_down(civil.year, kYearsPerCycle);
  const auto date = std::chrono::year(static_cast<int>(year)) / civil.month / civil.day;
  if (!date.ok()) return std::nullopt;
  return Date{std::chrono::sys_days(date).time_since_epoch().count() + cycles * kDaysPerCycle};
}

std::optional<Date> date_of(const CivilTime& time) {
  if (!within(time.year, 0, 9999)) return std::nullopt;
  return date_of(CivilDate{time.year, time.month, time.day});
}

std::optional<DateTime> instant_of(const CivilTime& time) {
  const std::optional<Date> date = date_of(time);
  if (!date || !within(time.hour, 0, 23) || !within(time.minute, 0, 59) ||
      !within(time.second, 0, 59) || !within(time.microsecond, 0, kMicrosecondsPerSecond - 1)) {
    return std::nullopt;
  }
  const int64_t minutes = int64_t{time.hour} * 60 + time.minute - time.offset_minutes;
  const int64_t total = date->days * kMicrosecondsPerDay +
                        (minutes * 60 + time.second) * kMicrosecondsPerSecond + time.microsecond;
  if (!within(divide_down(total, kMicrosecondsPerDay).whole, kFirstDay, kLastDay)) {
    return std::nullopt;
  }
  return DateTime{total};
}

std::string format_date(Date date) {
  const auto [year, month, day] = civil_date_of(date);
  return fmt::format(
      fmt::runtime(within(year, 0, 9999) ? "{:04}-{:02}-{:02}" : "{:+07}-{:02}-{:02}"), year, month,
      day);
}

std::string format_datetime(DateTime instant) {
  const auto [days, of_day] = divide_down(instant.microseconds, kMicrosecondsPerDay);
  const auto [seconds, fraction] = divide_down(of_day, kMicrosecondsPerSecond);
  std::string text = fmt::format("{}T{:02}:{:02}:{:02}", format_date({days}), seconds / 3600,
                                 seconds / 60 % 60, seconds % 60);
  if (fraction % 1000 != 0) {
    text += fmt::format(".{:06}", fraction);
  } else if (fraction != 0) {
    text += fmt::format(".{:03}", fraction / 1000);
  }
  return text + 'Z';
}

std::optional<Date> parse_date(std::string_view text) {
  CivilTime time;
  if (!take_date(text, time) || !text.empty()) return std::nullopt;
  return date_of(time);
}

std::optional<DateTime> parse_datetime(std::string_view text,
                                       std::optional<int> default_offset_minutes) {
  CivilTime time;
  if (!take_date(text, time) || !take(text, "Tt ") || !take_clock(text, time)) return std::nullopt;
  const std::optional<int> offset = text.empty() ? default_offset_minutes : parse_utc_offset(text);
  if (!offset) return std::nullopt;
  time.offset_minutes = *offset;
  return instant_of(time);
}

std::string date_fault(std::string_view text) {
  CivilTime time;
  if (!take_date(text, time)) return "it does not start with YYYY-MM-DD";
  if (!date_of(time)) return "the calendar has no such day";
  return take(text, "Tt ") && take_clock(text, time) ? "it has a time of day, so it is a datetime"
                                                     : "text follows the day";
}

std::string datetime_fault(std::string_view text, std::optional<int> default_offset_minutes) {
  const std::string_view whole = text;
  CivilTime time;
  if (!take_date(text, time) || !date_of(time)) return date_fault(whole);
  if (text.empty()) return "it has no time of day; add one, such as T00:00:00Z";
  if (!take(text, "Tt ") || !take_clock(text, time)) {
    const size_t point = whole.find_first_of(".,");
    const bool is_too_fine =
        point != std::string_view::npos && whole.size() - text.size() > point + 7;
    return is_too_fine ? "it is finer than a microsecond; give at most six decimals"
                       : "the time of day is not like T10:00, T10:00:00 or T10:00:00.5";
  }
  if (time.second == 60) return "a leap second cannot be stored";
  if (!instant_of(time)) return "a day has no such time";
  if (text.empty() && !default_offset_minutes) {
    return "it has no time zone; add Z for UTC, or an offset such as +02:00";
  }
  if (!text.empty() && !parse_utc_offset(text)) {
    return "its time zone is not Z or an offset such as +02:00";
  }
  return "in UTC it is outside the years 0000 to 9999";
}

std::optional<int> parse_utc_offset(std::string_view text) {
  if (text == "Z" || text == "z") return 0;
  const int sign = text.starts_with('-') ? -1 : 1;
  int hours = 0;
  int minutes = 0;
  if (!take(text, "+-") || !take_digits(text, 2, hours)) return std::nullopt;
  if ((take(text, ":") || !text.empty()) && !take_digits(text, 2, minutes)) return std::nullopt;
  if (!text.empty() || hours > 23 || minutes > 59) return std::nullopt;
  return sign * (hours * 60 + minutes);
}

}  // namespace zipgraph
