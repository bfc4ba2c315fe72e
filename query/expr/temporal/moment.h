#pragma once

#include <optional>
#include <string>

#include "base/calendar.h"
#include "base/composite/iso_text.h"
#include "query/expr/runtime_value.h"

namespace zipgraph::query {

inline constexpr int64_t kNanosecondsPerDay = kSecondsPerDay * kNanosecondsPerSecond;

// A fixed offset, or a named zone with the offset that it had when it was last resolved.
using Zone = DefaultZone;

// A date, a time or a datetime, taken apart. It has the parts that its type has.
struct Moment {
  std::optional<int64_t> days;         // Since 1970, on the local calendar.
  std::optional<int64_t> nanoseconds;  // Since midnight, on the local clock.
  std::optional<Zone> zone;

  // The value must have one of kMomentTypes.
  static Moment of(const RuntimeValue& value);
  static Moment at(__int128 nanoseconds_since_1970, const Zone& zone);

  // These count from 1970, and take a missing part as 0.
  __int128 local_nanoseconds() const {
    return __int128{days.value_or(0)} * kNanosecondsPerDay + nanoseconds.value_or(0);
  }
  __int128 instant() const {
    return local_nanoseconds() - __int128{zone ? zone->offset_seconds : 0} * kNanosecondsPerSecond;
  }
  void set_local_nanoseconds(__int128 local);

  // Gives a named zone the offset that it has at this local time. A time that the clocks repeat
  // keeps its offset if it can, and one that they skip moves on by the length of the gap.
  Moment resolved(bool may_keep_offset = true) const;
  // Makes a value from the parts that `type` has. Missing ones are midnight and UTC.
  RuntimeValue to(Type type) const;
};

constexpr bool has_date(Type type) { return type != Type::local_time && type != Type::time; }
constexpr bool has_time(Type type) { return type != Type::date; }
constexpr bool has_zone(Type type) { return type == Type::time || type == Type::datetime; }

// Reads an offset such as +01:00, or a zone's name.
Zone parse_zone(const std::string& text);

struct IsoWeek {
  int64_t year = 0;
  int64_t number = 1;
};

// The calendar. Days count from 1970, and weeks are those of ISO 8601. These throw an argument
// error for a day that does not exist or is out of range.
int64_t days_at(int64_t year, int64_t month, int64_t day);
int64_t day_of_week(int64_t days);  // From 1 for Monday.
IsoWeek week_of(int64_t days);
int64_t first_day_of_week_year(int64_t year);
int64_t first_day_of_quarter(int64_t days);
// A day that the resulting month lacks becomes its last.
int64_t add_months(int64_t days, int64_t months);

// Throws an arithmetic error if the number does not fit.
int64_t to_int64(__int128 number);

}  // namespace zipgraph::query
