#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/calendar.h"

// Parses dates and times as people write them.
namespace zipgraph::loaders {

// How 03/04/2024 is read.
enum class DateOrder { day_first, month_first };

// A valid date, with a time and a zone if the text had them.
struct ParsedDateTime {
  CivilTime civil;
  bool has_time = false;
  bool has_zone = false;

  bool same_day(const ParsedDateTime& other) const {
    return date_of(civil) == date_of(other.civil);
  }
  // `offset_minutes` is used if the text named no zone.
  std::optional<DateTime> instant(int offset_minutes) const;
};

// Reads a date with a year of four digits (2024-01-31, 2024/1/31, 31.01.2024, 1/31/2024, 31 Jan
// 2024, January 31, 2024), then perhaps a time (10:00, 10:00:00.5, 3:00 PM) and a zone (Z, UTC,
// +01:00).
std::optional<ParsedDateTime> read_date_time(std::string_view text, DateOrder order);

// Reads a date and time by a strptime pattern.
std::optional<ParsedDateTime> read_date_time(std::string_view text, const std::string& pattern);

}  // namespace zipgraph::loaders
