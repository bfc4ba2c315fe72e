#include <charconv>
#include <numbers>
#include <random>

#include "query/expr/functions/families.h"
#include "query/expr/operators.h"
#include "query/expr/status.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {
namespace {

// Returns whether dropping some digits, of which not all are 0, must raise the last one kept.
bool rounds_away(const std::string& mode, bool is_negative, std::string_view dropped,
                 bool is_last_odd) {
  const bool is_tie = dropped == "5";
  if (mode == "UP" || mode == "DOWN") return mode == "UP";
  if (mode == "CEILING" || mode == "FLOOR") return is_negative == (mode == "FLOOR");
  if (!is_tie) return dropped > "5";
  return mode == "HALF_UP" || (mode == "HALF_EVEN" && is_last_odd);
}

// Rounds the shortest decimal digits of the float, so that 2.675 becomes 2.68 as it is written.
double round_decimal(double real, int64_t places, const std::string& mode) {
  if (real == 0 || !std::isfinite(real) || places > 400) return real;
  char buffer[32];
  std::string digits(
      buffer,
      std::to_chars(buffer, std::end(buffer), std::abs(real), std::chars_format::scientific).ptr);
  places = std::max<int64_t>(places, -400);
  const int64_t kept = std::stoi(digits.substr(digits.find('e') + 1)) + 1 + places;
  digits.erase(digits.find('e'));
  std::erase(digits, '.');
  if (kept >= std::ssize(digits)) return real;
  int64_t whole = kept > 0 ? std::stoll(digits.substr(0, kept)) : 0;
  if (rounds_away(mode, real < 0, kept >= 0 ? digits.substr(kept) : "01", whole % 2 != 0)) ++whole;
  const std::string text = fmt::format("{}e{}", whole, -places);
  double rounded = HUGE_VAL;
  std::from_chars(text.data(), text.data() + text.size(), rounded);
  return whole == 0 ? 0 : std::copysign(rounded, real);
}

RuntimeValue round_number(const Arguments& in) {
  const int64_t places = in.size() > 1 ? in[1].as_integer() : 0;
  const double real = in[0].as_double();
  // With no mode, a tie between two integers goes towards positive infinity.
  const std::string mode = in.size() > 2             ? to_ascii_upper(in[2].as_string())
                           : places == 0 && real < 0 ? "HALF_DOWN"
                                                     : "HALF_UP";
  constexpr std::string_view kModes[] = {"UP",      "DOWN",      "CEILING",  "FLOOR",
                                         "HALF_UP", "HALF_DOWN", "HALF_EVEN"};
  if (std::ranges::count(kModes, mode) == 0) {
    fail_with(status::kArgumentError,
              "{} is not UP, DOWN, CEILING, FLOOR, HALF_UP, HALF_DOWN or HALF_EVEN", quote(mode));
  }
  return RuntimeValue::real(round_decimal(real, places, mode));
}

struct RealFunction {
  std::string_view name;
  double (*compute)(double);
  const char* description;
};

const RealFunction kRealFunctions[] = {
    {"ceil", std::ceil, "Rounds up."},
    {"floor", std::floor, "Rounds down."},
    {"sqrt", std::sqrt, "The square root."},
    {"exp", std::exp, "e to this power."},
    {"log", std::log, "The natural logarithm."},
    {"log10", std::log10, "The logarithm to the base 10."},
    {"sin", std::sin, "The sine of an angle in radians."},
    {"cos", std::cos, "The cosine."},
    {"tan", std::tan, "The tangent."},
    {"cot", [](double x) { return 1 / std::tan(x); }, "The cotangent."},
    {"asin", std::asin, "The arcsine, in radians."},
    {"acos", std::acos, "The arccosine."},
    {"atan", std::atan, "The arctangent."},
    {"haversin", [](double x) { return (1 - std::cos(x)) / 2; }, "Half the versine."},
    {"degrees", [](double x) { return x * (180 / std::numbers::pi); },
     "Converts radians to degrees."},
    {"radians", [](double x) { return x * (std::numbers::pi / 180); },
     "Converts degrees to radians."}};

}  // namespace

void add_math_functions(FunctionTable& table) {
  table.begin_family("Mathematical");
  table.add("abs(input :: NUMBER) :: NUMBER", "The absolute value.", [](const Arguments& in) {
    if (in[0].is(Type::real)) return RuntimeValue::real(std::abs(in[0].as_double()));
    return in[0].as_integer() < 0
               ? calculate(Arithmetic::subtract, RuntimeValue::integer(0), in[0], in.environment)
               : in[0];
  });
  table.add("sign(input :: NUMBER) :: INTEGER", "-1, 0 or 1.", [](const Arguments& in) {
    return RuntimeValue::integer(in[0].as_double() < 0 ? -1 : in[0].as_double() > 0 ? 1 : 0);
  });
  table.add("round(value :: NUMBER, precision? :: INTEGER, mode? :: STRING) :: FLOAT",
            "Rounds to so many decimals, in a mode such as `HALF_UP`, `HALF_EVEN` or `FLOOR`.",
            round_number);
  for (const RealFunction& function : kRealFunctions) {
    table.add(fmt::format("{}(input :: NUMBER) :: FLOAT", function.name), function.description,
              [&function](const Arguments& in) {
                return RuntimeValue::real(function.compute(in[0].as_double()));
              });
  }
  table.add("atan2(y :: NUMBER, x :: NUMBER) :: FLOAT", "The angle of the point (x, y).",
            [](const Arguments& in) {
              return RuntimeValue::real(std::atan2(in[0].as_double(), in[1].as_double()));
            });
  table.add("isNaN(input :: NUMBER) :: BOOLEAN", "Whether it is NaN.",
            [](const Arguments& in) { return RuntimeValue::boolean(in[0].datum().is_nan()); });
  table.add("e() :: FLOAT", "The base of natural logarithms.",
            [](const Arguments&) { return RuntimeValue::real(std::numbers::e); });
  table.add("pi() :: FLOAT", "The number π.",
            [](const Arguments&) { return RuntimeValue::real(std::numbers::pi); });
  table
      .add("rand() :: FLOAT", "A random number from 0 up to 1.",
           [](const Arguments&) {
             thread_local std::mt19937_64 random(std::random_device{}());
             return RuntimeValue::real(static_cast<double>(random() >> 11) * 0x1p-53);
           })
      .is_volatile = true;
}

}  // namespace zipgraph::query
