#include "query/expr/temporal/construction.h"

#include <map>

#include "query/expr/operators.h"
#include "query/expr/status.h"
#include "query/expr/temporal/arithmetic.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {
namespace {

constexpr int64_t kMillion = 1'000'000;

// The members of a map, which are taken one by one, in any letter case.
class Components {
 public:
  explicit Components(const RuntimeMap& members) {
    for (const auto& member : members) unused_.push_back(&member);
  }

  bool has(std::string_view name) const { return find(name) != unused_.end(); }
  bool has_any(std::initializer_list<std::string_view> names) const {
    return std::ranges::any_of(names, [&](std::string_view name) { return has(name); });
  }

  const RuntimeValue* take(std::string_view name, TypeSet types) {
    const auto found = find(name);
    if (found == unused_.end()) return nullptr;
    const RuntimeValue* value = &(*found)->second;
    if (!types.contains(value->type())) refuse_type(*value, types, name);
    unused_.erase(found);
    return value;
  }

  int64_t take_integer(std::string_view name, int64_t least, int64_t most, int64_t otherwise) {
    const RuntimeValue* value = take(name, Type::integer);
    if (value == nullptr) return otherwise;
    if (value->as_integer() < least || value->as_integer() > most) {
      fail_with(status::kArgumentError, "{} must be from {} to {}, not {}", name, least, most,
                value->as_integer());
    }
    return value->as_integer();
  }

  // Refuses a smaller unit without the next larger one. The names descend.
  void require_no_gap(std::initializer_list<std::string_view> names) const {
    for (const auto* name = names.begin() + 1; name != names.end(); ++name) {
      if (has(*name) && !has(name[-1]))
        fail_with(status::kArgumentError, "{} cannot be given without {}", *name, name[-1]);
    }
  }

  void require_all_taken(Type type) const {
    if (unused_.empty()) return;
    fail_with(status::kArgumentError, "{} does not go with the other components of this {}",
              quote(unused_[0]->first), name_of(type));
  }

 private:
  using Members = std::vector<const RuntimeMap::value_type*>;

  Members::const_iterator find(std::string_view name) const {
    return std::ranges::find_if(
        unused_, [&](const auto* member) { return is_same_word(member->first, name); });
  }

  Members unused_;
};

int64_t take_week_date(Components& given, std::optional<int64_t> base) {
  const auto [base_year, base_week] = base ? week_of(*base) : IsoWeek();
  const int64_t year = given.take_integer("year", -kMaxYear, kMaxYear, base_year);
  const int64_t monday =
      first_day_of_week_year(year) + 7 * (given.take_integer("week", 1, 53, base_week) - 1);
  if (week_of(monday).year != year)
    fail_with(status::kArgumentError, "the year {} has no week 53", year);
  return monday + given.take_integer("dayOfWeek", 1, 7, base ? day_of_week(*base) : 1) - 1;
}

// Components that are not given are those of `base`, or else the first.
int64_t take_date(Components& given, std::optional<int64_t> base) {
  if (!base) {
    if (!given.has("year")) fail_with(status::kArgumentError, "a date needs a year");
    given.require_no_gap({"month", "day"});
    given.require_no_gap({"week", "dayOfWeek"});
    given.require_no_gap({"quarter", "dayOfQuarter"});
  }
  if (given.has_any({"week", "dayOfWeek"})) return take_week_date(given, base);
  const CivilDate civil = civil_date_of(Date{base.value_or(0)});
  const int64_t year = given.take_integer("year", -kMaxYear, kMaxYear, civil.year);
  if (given.has("ordinalDay")) {
    const int64_t first = days_at(year, 1, 1);
    return first + given.take_integer("ordinalDay", 1, days_at(year, 12, 31) - first + 1, 1) - 1;
  }
  const auto moved_to = [&](int64_t month) {
    return add_months(base.value_or(0), (year - civil.year) * 12 + month - civil.month);
  };
  if (given.has_any({"quarter", "dayOfQuarter"})) {
    const int64_t quarter = given.take_integer("quarter", 1, 4, (civil.month + 2) / 3);
    const int64_t day = moved_to(3 * (quarter - 1) + (civil.month - 1) % 3 + 1);
    const int64_t first = first_day_of_quarter(day);
    return first +
           given.take_integer("dayOfQuarter", 1, first_day_of_quarter(first + 93) - first,
                              day - first + 1) -
           1;
  }
  const int64_t month = given.take_integer("month", 1, 12, civil.month);
  return given.has("day") ? days_at(year, month, given.take_integer("day", 1, 31, 1))
                          : moved_to(month);
}

// With `adds_fraction`, the parts of a second are added to that of `base` rather than replacing it.
int64_t take_time(Components& given, std::optional<int64_t> base, bool adds_fraction) {
  const bool has_fraction = given.has_any({"millisecond", "microsecond", "nanosecond"});
  if (!base) {
    given.require_no_gap({"hour", "minute", "second"});
    if (has_fraction && !given.has("second"))
      fail_with(status::kArgumentError, "a part of a second cannot be given without second");
  }
  const auto [seconds, base_fraction] = divide_down(base.value_or(0), kNanosecondsPerSecond);
  const int64_t hour = given.take_integer("hour", 0, 23, seconds / 3600);
  const int64_t minute = given.take_integer("minute", 0, 59, seconds / 60 % 60);
  const int64_t second = given.take_integer("second", 0, 59, seconds % 60);
  int64_t fraction = has_fraction && !adds_fraction ? 0 : base_fraction;
  int64_t room = kNanosecondsPerSecond;
  for (const auto& [name, unit] :
       {std::pair("millisecond", kMillion), {"microsecond", 1000}, {"nanosecond", 1}}) {
    if (!given.has(name)) continue;
    fraction += unit * given.take_integer(
                           name, 0, std::min(room, kNanosecondsPerSecond - fraction) / unit - 1, 0);
    room = unit;
  }
  return ((hour * 60 + minute) * 60 + second) * kNanosecondsPerSecond + fraction;
}

std::optional<Zone> take_zone(Components& given) {
  const RuntimeValue* text = given.take("timezone", Type::string);
  return text != nullptr ? std::optional(parse_zone(text->as_string())) : std::nullopt;
}

// Returns the parts that other values give, under the keys `datetime`, `date` and `time`.
Moment take_base(Type type, Components& given) {
  Moment base;
  if (const RuntimeValue* whole = given.take("datetime", {Type::datetime, Type::local_datetime}))
    base = Moment::of(*whole);
  if (has_date(type)) {
    if (const RuntimeValue* date =
            given.take("date", {Type::date, Type::datetime, Type::local_datetime}))
      base.days = Moment::of(*date).days;
  }
  if (!has_time(type)) return base;
  if (const RuntimeValue* time = given.take(
          "time", {Type::time, Type::local_time, Type::datetime, Type::local_datetime})) {
    const Moment parts = Moment::of(*time);
    base.nanoseconds = parts.nanoseconds;
    base.zone = parts.zone;
  }
  return base;
}

Moment from_components(Type type, Components& given, int64_t now) {
  std::optional<Zone> zone = take_zone(given);
  for (const auto& [name, unit] :
       {std::pair("epochSeconds", kNanosecondsPerSecond), {"epochMillis", kMillion}}) {
    const RuntimeValue* count = type == Type::datetime ? given.take(name, Type::integer) : nullptr;
    if (count == nullptr) continue;
    return Moment::at(
        __int128{count->as_integer()} * unit + given.take_integer("nanosecond", 0, unit - 1, 0),
        zone.value_or(Zone()));
  }
  Moment moment = take_base(type, given);
  if (!has_date(type) && !moment.nanoseconds && !given.has("hour"))
    fail_with(status::kArgumentError, "a time needs an hour");
  if (has_date(type)) moment.days = take_date(given, moment.days);
  if (has_time(type))
    moment.nanoseconds = take_time(given, moment.nanoseconds, /*adds_fraction=*/false);
  if (!has_zone(type)) {
    if (zone) fail_with(status::kArgumentError, "a {} has no timezone", name_of(type));
    return moment;
  }
  if (type == Type::time) {  // A time of day takes a named zone's present offset.
    if (zone) zone = Zone{Moment::at(now, *zone).zone->offset_seconds};
    if (moment.zone) moment.zone->name.clear();
  }
  const bool had_zone = moment.zone.has_value();
  if (!had_zone) moment.zone = zone;
  moment = moment.resolved(had_zone);
  return had_zone && zone ? Moment::at(moment.instant(), *zone) : moment;
}

RuntimeValue parse_value(Type type, const std::string& text) try {
  const ValueKind kind = type == Type::datetime ? kZonedDateTimeKind : static_cast<ValueKind>(type);
  return RuntimeValue::from(parse_temporal(kind, text, Zone{.moves_skipped_times = true}));
} catch (const Error& error) {
  fail_with(status::kSyntaxError, "{} is not a {}: {}", quote(text), name_of(type), error.what());
}

std::optional<int64_t> truncated_days(int64_t days, std::string_view unit) {
  const CivilDate date = civil_date_of(Date{days});
  for (const auto& [name, years] :
       {std::pair("millennium", 1000), {"century", 100}, {"decade", 10}, {"year", 1}}) {
    if (is_same_word(unit, name))
      return days_at(date.year - divide_down(date.year, years).rest, 1, 1);
  }
  if (is_same_word(unit, "weekYear")) return first_day_of_week_year(week_of(days).year);
  if (is_same_word(unit, "quarter")) return first_day_of_quarter(days);
  if (is_same_word(unit, "month")) return days + 1 - date.day;
  if (is_same_word(unit, "week")) return days + 1 - day_of_week(days);
  return std::nullopt;
}

std::optional<int64_t> nanoseconds_in(std::string_view unit) {
  constexpr std::pair<std::string_view, int64_t> kUnits[] = {{"day", kNanosecondsPerDay},
                                                             {"hour", 3600 * kNanosecondsPerSecond},
                                                             {"minute", 60 * kNanosecondsPerSecond},
                                                             {"second", kNanosecondsPerSecond},
                                                             {"millisecond", kMillion},
                                                             {"microsecond", 1000}};
  for (const auto& [name, size] : kUnits) {
    if (is_same_word(unit, name)) return size;
  }
  return std::nullopt;
}

}  // namespace

RuntimeValue make_moment(Type type, const RuntimeValue& source, int64_t now) {
  if (source.is(Type::string)) return parse_value(type, source.as_string());
  if (!source.is(Type::map)) {
    if (!has_date(type) && !has_time(source.type()))
      fail_with(status::kArgumentError, "a date has no time of day");
    return Moment::of(source).to(type);
  }
  Components given(source.as_map());
  if (source.as_map().size() == 1 && given.has("timezone"))
    return Moment::at(now, *take_zone(given)).to(type);
  const Moment moment = from_components(type, given, now);
  given.require_all_taken(type);
  return moment.to(type);
}

RuntimeValue truncate_moment(Type type, const std::string& unit, const RuntimeValue& source,
                             const RuntimeMap& changes) {
  Moment moment = Moment::of(source);
  if (const std::optional<int64_t> size = nanoseconds_in(unit)) {
    moment.nanoseconds = moment.nanoseconds.value_or(0) / *size * *size;
  } else {
    moment.days = moment.days && has_date(type) ? truncated_days(*moment.days, unit) : std::nullopt;
    if (!moment.days)
      fail_with(status::kArgumentError, "a {} cannot be truncated to {} as a {}",
                name_of(source.type()), quote(unit), name_of(type));
    moment.nanoseconds = 0;
  }
  Components given(changes);
  if (has_date(type) && moment.days) moment.days = take_date(given, moment.days);
  if (has_time(type))
    moment.nanoseconds = take_time(given, moment.nanoseconds, /*adds_fraction=*/true);
  const std::optional<Zone> zone = has_zone(type) ? take_zone(given) : std::nullopt;
  given.require_all_taken(type);
  if (zone) moment.zone = zone;
  return (has_zone(type) ? moment.resolved(!zone) : moment).to(type);
}

RuntimeValue make_duration(const RuntimeValue& source) {
  if (source.is(Type::string)) return parse_value(Type::duration, source.as_string());
  Components given(source.as_map());
  const auto sum = [&](std::initializer_list<std::pair<std::string_view, int64_t>> units) {
    long double total = 0;
    for (const auto& [name, size] : units) {
      if (const RuntimeValue* amount = given.take(name, kNumberTypes))
        total += exact_number(*amount) * size;
    }
    return total;
  };
  const Amounts amounts{
      sum({{"years", 12}, {"quarters", 3}, {"months", 1}}), sum({{"weeks", 7}, {"days", 1}}),
      sum({{"hours", 3600}, {"minutes", 60}, {"seconds", 1}}),
      sum({{"milliseconds", kMillion}, {"microseconds", 1000}, {"nanoseconds", 1}})};
  given.require_all_taken(Type::duration);
  return duration_of(amounts);
}

}  // namespace zipgraph::query
