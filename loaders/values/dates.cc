#include "loaders/values/dates.h"

#include <array>
#include <climits>
#include <ctime>

#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

constexpr size_t kMostBytes = 100;

// Returns the number, or -1 unless the text is from `least` to `most` digits.
int number_in(std::string_view digits, size_t least, size_t most) {
  if (digits.size() < least || digits.size() > most || !is_digits(digits)) return -1;
  int number = 0;
  for (const char digit : digits) number = number * 10 + (digit - '0');
  return number;
}

int month_named(std::string_view word) {
  static constexpr std::array<std::string_view, 12> kMonths = {
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  for (size_t i = 0; i < kMonths.size() && word.size() >= 3; ++i) {
    if (same_word(word, kMonths[i].substr(0, word.size()))) return static_cast<int>(i) + 1;
  }
  return -1;
}

std::string_view take_part(std::string_view& text) {
  return take_while(text, !text.empty() && is_digit(text[0]) ? is_digit : is_letter);
}

bool take_date(std::string_view& text, DateOrder order, CivilTime& civil) {
  const std::string_view first = take_part(text);
  const std::string_view separator = text.substr(0, 1);
  if (!is_one_of(separator, {"-", "/", ".", " "})) return false;
  take(text, separator);
  const std::string_view second = take_part(text);
  if (separator == " ") take(text, ",");
  if (!take(text, separator)) return false;
  const std::string_view third = take_while(text, is_digit);

  const bool named = !is_digits(first) || !is_digits(second);
  if (separator == " " && !named) return false;
  const bool year_first = number_in(first, 4, 4) >= 0;
  const bool month_first = named
                               ? !is_digits(first)
                               : !year_first && separator != "." && order == DateOrder::month_first;
  const std::string_view month = month_first ? first : second;
  civil.year = number_in(year_first ? first : third, 4, 4);
  civil.month = named ? month_named(month) : number_in(month, 1, 2);
  civil.day = number_in(year_first ? third : month_first ? second : first, 1, 2);
  // 2024.1.2 is more often a version.
  return separator != "." || !year_first || second.size() + third.size() == 4;
}

bool take_clock(std::string_view& text, CivilTime& civil) {
  civil.hour = number_in(take_while(text, is_digit), 1, 2);
  if (!take(text, ":")) return false;
  civil.minute = number_in(take_while(text, is_digit), 2, 2);
  if (take(text, ":")) {
    civil.second = number_in(take_while(text, is_digit), 2, 2);
    if (take(text, ".") || take(text, ",")) {
      std::string fraction(take_while(text, is_digit));
      if (fraction.empty() || fraction.find_first_not_of('0', 6) != std::string::npos) return false;
      fraction.resize(6, '0');
      civil.microsecond = number_in(fraction, 6, 6);
    }
  }
  take(text, " ");
  if (const std::string_view half = text.substr(0, 2); is_one_of(half, {"am", "pm"})) {
    if (civil.hour < 1 || civil.hour > 12) return false;
    civil.hour = civil.hour % 12 + (same_word(half, "pm") ? 12 : 0);
    text.remove_prefix(2);
    take(text, " ");
  }
  return true;
}

std::optional<int> read_zone(std::string_view text) {
  if ((take(text, "UTC") || take(text, "GMT")) && text.empty()) return 0;
  // Java follows the offset with a region, which does not change the instant.
  return parse_utc_offset(text.ends_with(']') ? text.substr(0, text.find('[')) : text);
}

std::optional<ParsedDateTime> if_real(const ParsedDateTime& date_time) {
  return date_time.instant(0) ? std::optional(date_time) : std::nullopt;
}

}  // namespace

std::optional<DateTime> ParsedDateTime::instant(int offset_minutes) const {
  CivilTime zoned = civil;
  if (!has_zone) zoned.offset_minutes = offset_minutes;
  return instant_of(zoned);
}

std::optional<ParsedDateTime> read_date_time(std::string_view text, DateOrder order) {
  ParsedDateTime date_time;
  if (text.size() > kMostBytes || !take_date(text, order, date_time.civil)) return std::nullopt;
  if (text.empty()) return if_real(date_time);
  date_time.has_time = take(text, "T") || take(text, "t") || take(text, ", ") || take(text, " ");
  if (!date_time.has_time || !take_clock(text, date_time.civil)) return std::nullopt;
  if (text.empty()) return if_real(date_time);
  const std::optional<int> offset = read_zone(text);
  if (!offset) return std::nullopt;
  date_time.has_zone = true;
  date_time.civil.offset_minutes = *offset;
  return if_real(date_time);
}

std::optional<ParsedDateTime> read_date_time(std::string_view text, const std::string& pattern) {
  if (text.size() > kMostBytes) return std::nullopt;
  const std::string terminated(text);
  // strptime leaves alone what the pattern does not mention.
  std::tm fields = {};
  fields.tm_year = INT_MIN;
  fields.tm_mday = 1;
  fields.tm_hour = -1;
  fields.tm_gmtoff = LONG_MIN;
  const char* end = ::strptime(terminated.c_str(), pattern.c_str(), &fields);
  if (end != terminated.c_str() + text.size() || fields.tm_year == INT_MIN) return std::nullopt;
  ParsedDateTime date_time = {.has_time = fields.tm_hour >= 0,
                              .has_zone = fields.tm_gmtoff != LONG_MIN};
  date_time.civil = {
      .year = fields.tm_year + 1900,
      .month = fields.tm_mon + 1,
      .day = fields.tm_mday,
      .hour = std::max(fields.tm_hour, 0),
      .minute = fields.tm_min,
      .second = fields.tm_sec,
      .offset_minutes = date_time.has_zone ? static_cast<int>(fields.tm_gmtoff / 60) : 0};
  return if_real(date_time);
}

}  // namespace zipgraph::loaders
