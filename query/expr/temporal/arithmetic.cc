#include "query/expr/temporal/arithmetic.h"

#include "query/expr/status.h"

namespace zipgraph::query {
namespace {

__int128 nanoseconds_of(const IsoDuration& duration) {
  return __int128{duration.seconds} * kNanosecondsPerSecond + duration.nanoseconds;
}

RuntimeValue exact_duration(__int128 months, __int128 days, __int128 nanoseconds) {
  const auto [seconds, fraction] = divide_wide_down(nanoseconds, kNanosecondsPerSecond);
  return RuntimeValue::of(IsoDuration{to_int64(months), to_int64(days), to_int64(seconds),
                                      static_cast<int32_t>(fraction)});
}

// Months and days move the local calendar, and the rest moves the instant.
Moment shifted(Moment moment, int64_t months, int64_t days, __int128 nanoseconds) {
  if (moment.days && (months != 0 || days != 0)) {
    moment.set_local_nanoseconds((__int128{add_months(*moment.days, months)} + days) *
                                     kNanosecondsPerDay +
                                 moment.nanoseconds.value_or(0));
    moment = moment.resolved();
  }
  if (moment.zone) return Moment::at(moment.instant() + nanoseconds, *moment.zone);
  moment.set_local_nanoseconds(moment.local_nanoseconds() + nanoseconds);
  return moment;
}

RuntimeValue add_duration(const RuntimeValue& value, const IsoDuration& duration, int sign) {
  __int128 nanoseconds = nanoseconds_of(duration);
  if (value.is(Type::date))
    nanoseconds = __int128{duration.seconds / kSecondsPerDay} * kNanosecondsPerDay;
  if (!has_date(value.type())) nanoseconds %= kNanosecondsPerDay;
  return shifted(Moment::of(value), to_int64(__int128{sign} * duration.months),
                 to_int64(__int128{sign} * duration.days), sign * nanoseconds)
      .to(value.type());
}

RuntimeValue scaled(const IsoDuration& duration, long double factor, long double divisor) {
  const auto scale = [&](int64_t amount) {
    return static_cast<long double>(amount) * factor / divisor;
  };
  return duration_of({scale(duration.months), scale(duration.days), scale(duration.seconds),
                      scale(duration.nanoseconds)});
}

// Counts the whole months from one local time to another.
int64_t months_between(const Moment& from, const Moment& to) {
  const CivilDate first = civil_date_of(Date{*from.days});
  const CivilDate last = civil_date_of(Date{*to.days});
  const int64_t months = (last.year - first.year) * 12 + last.month - first.month;
  const auto rest =
      std::pair(last.day, *to.nanoseconds) <=> std::pair(first.day, *from.nanoseconds);
  return months > 0 && rest < 0 ? months - 1 : months < 0 && rest > 0 ? months + 1 : months;
}

Moment completed(Moment moment, const Moment& other) {
  const bool had_zone = moment.zone.has_value();
  if (!moment.days) moment.days = other.days.value_or(0);
  if (!moment.nanoseconds) moment.nanoseconds = 0;
  if (!had_zone) moment.zone = other.zone;
  return moment.resolved(had_zone);
}

}  // namespace

long double exact_number(const RuntimeValue& number) {
  return number.is(Type::integer) ? static_cast<long double>(number.as_integer())
                                  : number.as_double();
}

RuntimeValue duration_of(Amounts amounts) {
  const auto take_whole = [](long double& amount) {
    constexpr long double kBeyondAnyDuration = 1e30L;
    if (!(std::abs(amount) < kBeyondAnyDuration))
      fail_with(status::kArithmeticError, "a duration is infinite, or overflows 64 bits");
    const auto whole = static_cast<__int128>(amount);
    amount -= static_cast<long double>(whole);
    return whole;
  };
  const __int128 months = take_whole(amounts.months);
  amounts.days += amounts.months * kSecondsPerMonth / kSecondsPerDay;
  const __int128 days = take_whole(amounts.days);
  amounts.seconds += amounts.days * kSecondsPerDay;
  const __int128 seconds = to_int64(take_whole(amounts.seconds));
  // A float such as 0.3 is a little off, which must not cost a whole nanosecond.
  amounts.nanoseconds += std::round(amounts.seconds * kNanosecondsPerSecond * 10) / 10;
  return exact_duration(months, days,
                        seconds * kNanosecondsPerSecond + take_whole(amounts.nanoseconds));
}

std::optional<RuntimeValue> calculate_temporal(gpu::Arithmetic operation, const RuntimeValue& left,
                                               const RuntimeValue& right) {
  using enum gpu::Arithmetic;
  const bool commutes = operation == add || operation == multiply;
  if (!right.is(Type::duration)) {
    if (!left.is(Type::duration)) return std::nullopt;
    if (operation == divide && right.is_number())
      return scaled(left.as<IsoDuration>(), 1, exact_number(right));
    return commutes ? calculate_temporal(operation, right, left) : std::nullopt;
  }
  const auto duration = right.as<IsoDuration>();
  if (operation == multiply && left.is_number()) return scaled(duration, exact_number(left), 1);
  if (operation != add && operation != subtract) return std::nullopt;
  const int sign = operation == add ? 1 : -1;
  if (kMomentTypes.contains(left.type())) return add_duration(left, duration, sign);
  if (!left.is(Type::duration)) return std::nullopt;
  const auto first = left.as<IsoDuration>();
  return exact_duration(first.months + __int128{sign} * duration.months,
                        first.days + __int128{sign} * duration.days,
                        nanoseconds_of(first) + sign * nanoseconds_of(duration));
}

RuntimeValue duration_between(const RuntimeValue& from, const RuntimeValue& to, DurationUnit unit) {
  Moment start = completed(Moment::of(from), Moment::of(to));
  Moment end = completed(Moment::of(to), Moment::of(from));
  if (start.zone) end = Moment::at(end.instant(), *start.zone);
  const bool has_dates = has_date(from.type()) && has_date(to.type());
  int64_t months = 0;
  int64_t days = 0;
  if (has_dates && (unit == DurationUnit::all || unit == DurationUnit::months))
    months = months_between(start, end);
  start = shifted(start, months, 0, 0);
  if (has_dates && (unit == DurationUnit::all || unit == DurationUnit::days)) {
    days = to_int64((end.local_nanoseconds() - start.local_nanoseconds()) / kNanosecondsPerDay);
  }
  const bool has_seconds = unit == DurationUnit::all || unit == DurationUnit::seconds;
  return exact_duration(months, days,
                        has_seconds ? end.instant() - shifted(start, 0, days, 0).instant() : 0);
}

}  // namespace zipgraph::query
