#include "base/composite/duration_text.h"

#include <span>

#include "base/calendar.h"
#include "base/composite/iso_scanner.h"

namespace zipgraph {
namespace {

// The three parts of a duration, each in billionths.
struct Amounts {
  __int128 months = 0;
  __int128 days = 0;
  __int128 seconds = 0;
};

struct Unit {
  std::string_view letters;
  __int128 Amounts::* amount;
  int64_t size;
};

constexpr Unit kDateUnits[] = {{"Yy", &Amounts::months, 12},
                               {"Mm", &Amounts::months, 1},
                               {"Ww", &Amounts::days, 7},
                               {"Dd", &Amounts::days, 1}};
constexpr Unit kTimeUnits[] = {
    {"Hh", &Amounts::seconds, 3600}, {"Mm", &Amounts::seconds, 60}, {"Ss", &Amounts::seconds, 1}};

int64_t narrowed(__int128 number) {
  if (number != static_cast<int64_t>(number)) refuse_text("an amount does not fit in 64 bits");
  return static_cast<int64_t>(number);
}

// Returns a signed decimal in billionths.
__int128 take_amount(IsoScanner& in) {
  const int sign = in.take_sign() < 0 ? -1 : 1;
  in.expect(in.digits_ahead() != 0);
  __int128 whole = 0;
  for (size_t left = in.digits_ahead(); left != 0; --left) {
    whole = narrowed(whole * 10 + __int128{sign} * in.take_number(1));
  }
  return whole * kNanosecondsPerSecond + __int128{sign} * in.take_fraction();
}

// Takes amounts up to the next T. Their units must come in order.
void take_units(IsoScanner& in, std::span<const Unit> units, Amounts& amounts) {
  while (!in.done() && in.rest()[0] != 'T' && in.rest()[0] != 't') {
    const __int128 amount = take_amount(in);
    while (!units.empty() && !in.take(units[0].letters)) units = units.subspan(1);
    in.expect(!units.empty());
    amounts.*units[0].amount += amount * units[0].size;
    units = units.subspan(1);
  }
}

Amounts take_designated(IsoScanner& in) {
  Amounts amounts;
  in.expect(!in.done());
  take_units(in, kDateUnits, amounts);
  if (in.take("Tt")) {
    in.expect(!in.done());
    take_units(in, kTimeUnits, amounts);
  }
  return amounts;
}

// Whether the text goes on like 0001-02-04T05:06:07 or 00010204T050607.
bool is_like_datetime(const IsoScanner& in) {
  const std::string_view after = in.rest().substr(in.digits_ahead());
  return (in.digits_ahead() == 4 && after.starts_with('-')) ||
         (in.digits_ahead() == 8 && after.starts_with('T'));
}

Amounts take_like_datetime(IsoScanner& in) {
  const bool is_extended = in.digits_ahead() == 4;
  const auto field = [&](std::string_view separator, int64_t most) {
    in.expect((!is_extended && separator != "T") || in.take(separator));
    const int64_t number = in.take_number(2);
    in.expect(number <= most);
    return __int128{number} * kNanosecondsPerSecond;
  };
  Amounts amounts{.months = __int128{in.take_number(4)} * 12 * kNanosecondsPerSecond};
  amounts.months += field("-", 12);
  amounts.days = field("-", 31);
  amounts.seconds = field("T", 24) * 3600;
  amounts.seconds += field(":", 60) * 60;
  amounts.seconds += field(":", 60);
  amounts.seconds += in.take_fraction();
  return amounts;
}

}  // namespace

IsoDuration parse_duration(std::string_view text) {
  constexpr int64_t kNanosecondsPerDay = kSecondsPerDay * kNanosecondsPerSecond;
  IsoScanner in(text, "it is not like P1Y2M3DT4H5M6.5S");
  const int sign = in.take_sign() < 0 ? -1 : 1;
  in.expect(in.take("Pp"));
  const Amounts amounts = is_like_datetime(in) ? take_like_datetime(in) : take_designated(in);
  in.expect(in.done());
  const __int128 day_nanoseconds =
      amounts.months % kNanosecondsPerSecond * kSecondsPerMonth + amounts.days * kSecondsPerDay;
  const __int128 nanoseconds = sign * (day_nanoseconds % kNanosecondsPerDay + amounts.seconds);
  const auto [seconds, fraction] = divide_wide_down(nanoseconds, kNanosecondsPerSecond);
  return {narrowed(sign * amounts.months / kNanosecondsPerSecond),
          narrowed(sign * day_nanoseconds / kNanosecondsPerDay), narrowed(seconds),
          static_cast<int32_t>(fraction)};
}

std::string format_duration(const IsoDuration& duration) {
  constexpr int64_t kNanosecondsPerMinute = 60 * kNanosecondsPerSecond;
  std::string text = "P";
  const auto put = [&](int64_t amount, char unit) {
    if (amount != 0) text += std::to_string(amount) + unit;
  };
  put(duration.months / 12, 'Y');
  put(duration.months % 12, 'M');
  put(duration.days, 'D');
  const __int128 time = __int128{duration.seconds} * kNanosecondsPerSecond + duration.nanoseconds;
  if (time == 0) return text == "P" ? "PT0S" : text;
  text += 'T';
  const auto minutes = static_cast<int64_t>(time / kNanosecondsPerMinute);
  put(minutes / 60, 'H');
  put(minutes % 60, 'M');
  const int64_t rest = std::abs(static_cast<int64_t>(time % kNanosecondsPerMinute));
  if (rest == 0) return text;
  text += fmt::format("{}{}.{:09}", time < 0 ? "-" : "", rest / kNanosecondsPerSecond,
                      rest % kNanosecondsPerSecond);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text + 'S';
}

}  // namespace zipgraph
