#include "loaders/values/types.h"

#include <array>
#include <cmath>

#include "base/base64.h"
#include "base/calendar.h"
#include "base/composite/iso_text.h"
#include "base/composite/time_zone.h"
#include "base/error.h"
#include "base/json.h"
#include "base/json_writer.h"
#include "loaders/values/numbers.h"
#include "loaders/values/points.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

[[noreturn]] void refuse(std::string_view text, std::string_view reason) {
  fail(ErrorCode::invalid_request, "{} {}", quote(text), reason);
}

template <typename T>
T or_refuse(std::optional<T> value, std::string_view text, std::string_view reason) {
  if (!value) refuse(text, reason);
  return std::move(*value);
}

std::optional<Number> resolve_number(std::string_view text, const ValueFormat& value_format) {
  if (value_format.decimal_mark) return read_number(text, *value_format.decimal_mark);
  std::optional<Number> by_point = read_number(text, '.');
  if (!by_point) return read_number(text, ',');
  const bool doubtful =
      by_point->has_mark ? !value_format.prefers_point : text.find(',') != std::string_view::npos;
  if (doubtful && read_number(text, ',')) {
    throw Error(ErrorCode::invalid_request, ambiguous_number(text));
  }
  return by_point;
}

std::optional<ParsedDateTime> resolve_date_time(std::string_view text,
                                                const ValueFormat& value_format) {
  if (!value_format.date_pattern.empty()) {
    if (const auto date_time = read_date_time(text, value_format.date_pattern)) return date_time;
  }
  if (value_format.date_order) return read_date_time(text, *value_format.date_order);
  const std::optional<ParsedDateTime> by_day = read_date_time(text, DateOrder::day_first);
  const std::optional<ParsedDateTime> by_month = read_date_time(text, DateOrder::month_first);
  if (by_day && by_month && !by_day->same_day(*by_month)) {
    throw Error(ErrorCode::invalid_request, ambiguous_date(text));
  }
  return by_day ? by_day : by_month;
}

// Throws if the text is no date, saying that it is not `what`. For ISO 8601, it also says why.
ParsedDateTime date_time_in(std::string_view text, const ValueFormat& value_format,
                            std::string_view what) {
  if (const auto date_time = resolve_date_time(text, value_format)) return *date_time;
  const bool is_iso = text.size() >= 10 && is_digits(text.substr(0, 4)) && text[4] == '-' &&
                      is_digits(text.substr(5, 2)) && text[7] == '-';
  if (!is_iso) refuse(text, fmt::format("is not {}; --date-format takes other spellings", what));
  const std::string fault = datetime_fault(text, 0);
  const bool is_too_fine = fault.find("six decimals") != std::string::npos;
  refuse(text, fmt::format("is not {}: {}{}", what, fault,
                           is_too_fine ? ", or load a datetime column with --neo4j-types" : ""));
}

Value read_date(std::string_view text, Scalar scalar, const ValueFormat& value_format) {
  const ParsedDateTime date_time =
      date_time_in(text, value_format, scalar == Scalar::date ? "a date" : "a datetime");
  if (scalar == Scalar::date && !date_time.has_time) return *date_of(date_time.civil);
  return or_refuse(date_time.instant(value_format.offset_minutes), text,
                   "is outside the years 0 to 9999");
}

// Spells a date and time in ISO 8601 if the loader's own reader must decide what it means: because
// --date-format matches it, or because it is not ISO 8601.
std::optional<std::string> respelled(std::string_view text, const ValueFormat& value_format,
                                     bool is_iso) {
  std::optional<ParsedDateTime> read;
  if (!is_iso) {
    read = resolve_date_time(text, value_format);
  } else if (!value_format.date_pattern.empty()) {
    read = read_date_time(text, value_format.date_pattern);
  }
  if (!read) return std::nullopt;
  const CivilTime& at = read->civil;
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:06}{}", at.year, at.month, at.day,
                     at.hour, at.minute, at.second, at.microsecond,
                     read->has_zone ? format_offset(at.offset_minutes * 60) : "");
}

Value read_temporal(std::string_view text, ValueKind kind, const ValueFormat& value_format) {
  const DefaultZone zone{value_format.offset_minutes * 60, value_format.zone_name};
  if (kind != kLocalDateTimeKind && kind != kZonedDateTimeKind)
    return parse_temporal(kind, text, zone);
  if (const auto iso = respelled(text, value_format, /*is_iso=*/true))
    return parse_temporal(kind, *iso, zone);
  try {
    return parse_temporal(kind, text, zone);
  } catch (const Error&) {
    const auto iso = respelled(text, value_format, /*is_iso=*/false);
    if (!iso || text.ends_with(']')) throw;  // The loader's reader would drop a zone's name.
    return parse_temporal(kind, *iso, zone);
  }
}

Value read_composite(std::string_view text, ValueKind kind, const ValueFormat& value_format) {
  try {
    if (kind == kPointKind) return read_point(text, value_format.crs);
    return read_temporal(text, kind, value_format);
  } catch (const Error& error) {
    refuse(text, fmt::format("is not a {}: {}", name_of(kind), error.what()));
  }
}

Value read_scalar(std::string_view whole, ColumnType type, const ValueFormat& value_format) {
  const std::string_view text = trim(whole);
  switch (type.scalar) {
    case Scalar::boolean:
      if (is_one_of(text, {"1", "0", "yes", "no"})) return is_one_of(text, {"1", "yes"});
      return or_refuse(read_boolean(text), text, "is not true or false");
    case Scalar::integer:
      return or_refuse(
          to_integer(or_refuse(resolve_number(text, value_format), text, "is not an integer")),
          text, "is not an integer of 64 bits");
    case Scalar::real:
      if (const std::optional<double> special = read_non_finite(text)) return *special;
      return or_refuse(
          to_real(or_refuse(resolve_number(text, value_format), text, "is not a number")), text,
          "is beyond the range of a float");
    case Scalar::date:
    case Scalar::datetime:
      return read_date(text, type.scalar, value_format);
    case Scalar::composite:
      return read_composite(text, type.composite_kind.value(), value_format);
    case Scalar::bytes:
      return Bytes{or_refuse(decode_base64(text), text, "is not base64")};
    case Scalar::json: {
      const Json json = parse_json(text, {.max_depth = kMaxNesting});
      if (json.is_null()) refuse(text, "is not a value; leave the cell empty");
      return value_from_json(json, "the cell");
    }
    default:
      return std::string(whole);
  }
}

// Whether the value is a date or an instant outside the years that a column of those can hold.
bool has_far_year(const Value& value) {
  std::optional<Date> date;
  if (const auto* day = value.get_if<Date>()) date = *day;
  if (const auto* instant = value.get_if<DateTime>()) {
    date = Date{divide_down(instant->microseconds, kMicrosecondsPerDay).whole};
  }
  if (!date) return false;
  const int64_t year = civil_date_of(*date).year;
  return year < 0 || year > 9999;
}

}  // namespace

std::optional<ColumnType> type_named(std::string_view name) {
  const auto is = [&](std::initializer_list<std::string_view> names) {
    return is_one_of(name, names);
  };
  if (is({"boolean", "bool"})) return {{Scalar::boolean}};
  if (is({"int", "integer", "long", "short", "byte", "int64"})) return {{Scalar::integer}};
  if (is({"float", "double", "float64"})) return {{Scalar::real}};
  if (is({"date"})) return {{Scalar::date}};
  if (is({"datetime"})) return {{.scalar = Scalar::datetime, .composite_kind = kZonedDateTimeKind}};
  if (is({"string", "char"})) return {{Scalar::string}};
  if (is({"bytes", "base64binary"})) return {{Scalar::bytes}};
  if (is({"json"})) return {{Scalar::json}};
  if (is({"vector"})) return {{.scalar = Scalar::string, .is_foreign = true}};
  for (const ValueKind kind :
       {kLocalTimeKind, kZonedTimeKind, kLocalDateTimeKind, kDurationKind, kPointKind}) {
    if (is({name_of(kind)})) {
      return {{.scalar = Scalar::string, .is_foreign = true, .composite_kind = kind}};
    }
  }
  return std::nullopt;
}

std::string_view name_of(Scalar scalar) {
  static constexpr std::array<std::string_view, 10> kNames = {
      "undeclared", "boolean", "long",  "double", "date",
      "datetime",   "string",  "bytes", "json",   "composite"};
  return kNames.at(static_cast<size_t>(scalar));
}

Scalar scalar_for(const Value& value) {
  static constexpr std::array kScalars = {Scalar::boolean, Scalar::integer,  Scalar::real,
                                          Scalar::date,    Scalar::datetime, Scalar::string,
                                          Scalar::bytes,   Scalar::json};
  if (is_composite(value.stored_kind()) || has_far_year(value)) return Scalar::json;
  return kScalars.at(static_cast<size_t>(value.kind()));
}

ValueFormat::ValueFormat(const LoadOptions& options)
    : decimal_mark(options.decimal_mark),
      offset_minutes(options.utc_offset_minutes.value_or(0)),
      list_delimiter(options.list_delimiter) {
  if (options.date_format == "dmy") {
    date_order = DateOrder::day_first;
  } else if (options.date_format == "mdy") {
    date_order = DateOrder::month_first;
  } else {
    date_pattern = options.date_format;
  }
}

std::optional<bool> read_boolean(std::string_view text) {
  if (!is_one_of(text, {"true", "false"})) return std::nullopt;
  return same_word(text, "true");
}

Value read_value(std::string_view text, ColumnType type, const ValueFormat& value_format) {
  if (!type.is_list) return read_scalar(text, type, value_format);
  List list;
  for (const std::string& item : split_list(text, value_format.list_delimiter)) {
    list.push_back(read_scalar(item, type, value_format));
  }
  return list;
}

int64_t read_time(std::string_view text, const ValueFormat& value_format, std::optional<int> digits,
                  bool& was_date) {
  text = trim(text);
  std::optional<Number> seconds = resolve_number(text, value_format);
  // A pattern such as %Y%m%d takes precedence over reading the text as a number.
  const bool patterned =
      !value_format.date_pattern.empty() && read_date_time(text, value_format.date_pattern);
  was_date = !seconds || patterned;
  if (was_date) {
    date_time_in(text, value_format, "a time (an integer or a date)");
    const Value instant = read_date(text, Scalar::datetime, value_format);
    seconds = read_number(std::to_string(instant.as<DateTime>().microseconds) + "e-6", '.');
  }
  if (seconds->exponent + digits.value_or(0) < 0) {
    refuse(text,
           "has a fraction, and an edge's time is an integer; choose a unit fine enough "
           "with --time-unit ms, us or ns");
  }
  return or_refuse(to_integer(*seconds, digits.value_or(0)), text, "is a time beyond 64 bits");
}

std::string ambiguous_number(std::string_view text) {
  return quote(text) +
         " could have a decimal mark or a thousands separator; say which mark is decimal with "
         "--decimal point or --decimal comma";
}

std::string ambiguous_date(std::string_view text) {
  return quote(text) +
         " could have the day or the month first; say which with --date-format dmy or "
         "--date-format mdy";
}

std::string write_value(const Value& value, Scalar scalar) {
  std::string text;
  if (scalar == Scalar::string) return value.as<std::string>();
  if (scalar == Scalar::date) return format_date(value.as<Date>());
  if (scalar == Scalar::datetime) return format_datetime(value.as<DateTime>());
  if (scalar == Scalar::bytes) {
    append_base64(text, value.as<Bytes>().data);
  } else if (scalar == Scalar::real && !std::isfinite(value.as<double>())) {
    const double real = value.as<double>();
    text = std::isnan(real) ? "NaN" : real < 0 ? "-Infinity" : "Infinity";
  } else {
    JsonWriter(text).value(value);
  }
  return text;
}

}  // namespace zipgraph::loaders
