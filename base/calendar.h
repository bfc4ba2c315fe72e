#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/value.h"

// Dates and instants as ISO 8601 text, in the proleptic Gregorian calendar, for the years 0000 to
// 9999. Whatever is parsed is formatted and parsed back to the same value.
namespace zipgraph {

inline constexpr int64_t kMicrosecondsPerSecond = 1'000'000;
inline constexpr int64_t kMicrosecondsPerDay = 86'400 * kMicrosecondsPerSecond;
// The calendar repeats every 400 years, which have this many days.
inline constexpr int64_t kDaysPerCycle = 146'097;

struct Quotient {
  int64_t whole;
  int64_t rest;  // Never negative.
};

constexpr Quotient divide_down(int64_t dividend, int64_t divisor) {
  const int64_t rest = dividend % divisor;
  return {dividend / divisor - (rest < 0 ? 1 : 0), rest < 0 ? rest + divisor : rest};
}

struct WideQuotient {
  __int128 whole;
  int64_t rest;  // Never negative.
};

constexpr WideQuotient divide_wide_down(__int128 dividend, int64_t divisor) {
  const auto rest = static_cast<int64_t>(dividend % divisor);
  return {dividend / divisor - (rest < 0 ? 1 : 0), rest < 0 ? rest + divisor : rest};
}

// Returns the time in nanoseconds since 1970.
int64_t nanoseconds_now();

// A day of any year, not only of those from 0000 to 9999.
struct CivilDate {
  int64_t year = 1970;
  int month = 1;
  int day = 1;
};

CivilDate civil_date_of(Date date);
// Returns nothing for a day that does not exist. The year must have at most 15 digits.
std::optional<Date> date_of(const CivilDate& civil);

// A local date and time of day, with its offset from UTC.
struct CivilTime {
  int year = 1970;
  int month = 1;
  int day = 1;
  int hour = 0;
  int minute = 0;
  int second = 0;
  int microsecond = 0;
  int offset_minutes = 0;
};

// These return nothing for a day or time that does not exist, or for a leap second.
std::optional<Date> date_of(const CivilTime& time);
std::optional<DateTime> instant_of(const CivilTime& time);

// Writes a date as 2024-02-29.
std::string format_date(Date date);
// Writes an instant as 2024-02-29T10:00:00Z, with three or six digits of a second when there is a
// fraction.
std::string format_datetime(DateTime instant);

std::optional<Date> parse_date(std::string_view text);

// Reads YYYY-MM-DD, `T` or a space, hh:mm[:ss[.fraction]], then `Z` or an offset (+hh, +hhmm,
// +hh:mm). Text with no zone is read at `default_offset_minutes`, and is refused without one. A
// fraction finer than a microsecond is refused too.
std::optional<DateTime> parse_datetime(std::string_view text,
                                       std::optional<int> default_offset_minutes = std::nullopt);

// These say why parse_date() or parse_datetime() refuses a text, as in "it has no time zone".
std::string date_fault(std::string_view text);
std::string datetime_fault(std::string_view text,
                           std::optional<int> default_offset_minutes = std::nullopt);

// Reads `Z` or an offset, as minutes ahead of UTC.
std::optional<int> parse_utc_offset(std::string_view text);

}  // namespace zipgraph
