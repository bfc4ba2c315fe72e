#include <array>
#include <bit>
#include <limits>

#include "tests/support/composites.h"

namespace zipgraph::test {

Value Random::value() {
  using Real = std::numeric_limits<double>;
  static constexpr std::array kReals = {
      0.0, -0.0, 1.0, 0.1, 1e300, Real::infinity(), -Real::infinity(), Real::quiet_NaN()};
  static constexpr std::array<int64_t, 4> kIntegers = {INT64_MIN, INT64_MAX, 0, 1};
  static const std::array<std::string, 7> kWords = {
      "", "oak", "elm ", "Берёза", "山🌲", "\"\n", std::string(1, '\0')};
  const auto small = [&] { return static_cast<int64_t>(below(2000)) - 1000; };
  switch (below(11)) {
    case 0:
      return one_in(2);
    case 1:
    case 2:
      return one_in(8) ? pick(kIntegers) : small();
    case 3:
      return one_in(4) ? pick(kReals) : static_cast<double>(small()) / 100;
    case 4:
      return one_in(2) ? Value(Date{small()}) : Value(DateTime{small() * 1'000'000'007});
    case 5:
      return Bytes{bytes(below(6))};
    case 6: {
      List list(below(4));
      for (Value& item : list) item = value();
      return list;
    }
    case 7:
      return CompositeGenerator(*this, pick(kCompositeKinds)).next();
    default:
      return pick(kWords) + pick(kWords) + text(below(3), "ab");
  }
}

}  // namespace zipgraph::test
