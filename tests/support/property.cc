#include "tests/support/property.h"

#include <gtest/gtest-spi.h>
#include <rapidcheck.h>

#include <array>
#include <bit>
#include <cstdlib>
#include <limits>

#include "tests/support/composites.h"

namespace zipgraph::test {
namespace {

int case_percent() {
  const char* chosen = std::getenv("ZIPGRAPH_CASE_PERCENT");
  return chosen != nullptr ? std::stoi(chosen) : 100;
}

}  // namespace

uint64_t Random::length(uint64_t most) {
  const uint64_t any = below(most * size_ / 100 + 1);
  if (one_in(16)) return std::min(below(2), most);
  if (one_in(4) && any > 0) return std::min(std::bit_floor(any) + below(3) - 1, most);
  return any;
}

std::string Random::text(uint64_t length, std::string_view alphabet) {
  std::string out(length, '\0');
  for (char& letter : out) letter = pick(alphabet);
  return out;
}

std::string Random::bytes(uint64_t length) {
  std::string out(length, '\0');
  for (char& byte : out) byte = static_cast<char>(bits());
  return out;
}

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

uint64_t seed() {
  const char* chosen = std::getenv("ZIPGRAPH_SEED");
  return chosen != nullptr ? std::strtoull(chosen, nullptr, 10) : 1;
}

void check_property(int cases, const std::function<void(Random&)>& property) {
  const auto run_case = [&] {
    const auto size = *rc::gen::inRange(0U, 101U).as("size");
    Random random(*rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<uint64_t>())), size);
    ::testing::TestPartResultArray results;
    {
      const ::testing::ScopedFakeTestPartResultReporter capture(&results);
      property(random);
    }
    if (results.size() == 0) return;
    const ::testing::TestPartResult& first = results.GetTestPartResult(0);
    RC_FAIL(fmt::format("{}:{}: {}", first.file_name(), first.line_number(), first.message()));
  };
  rc::detail::TestParams parameters;
  parameters.seed = seed();
  parameters.maxSuccess = std::max(1, cases * case_percent() / 100);
  const auto result = rc::detail::checkTestable(run_case, rc::detail::TestMetadata(), parameters);
  if (result.is<rc::detail::SuccessResult>()) return;
  std::ostringstream report;
  rc::detail::printResultMessage(result, report);
  ADD_FAILURE() << report.str() << "\nZIPGRAPH_SEED=" << seed();
}

::testing::AssertionResult fails_with(ErrorCode code, std::string_view part,
                                      const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    if (error.code() == code && std::string_view(error.what()).find(part) != std::string::npos) {
      return ::testing::AssertionSuccess();
    }
    return ::testing::AssertionFailure() << name_of(error.code()) << ": " << error.what();
  }
  return ::testing::AssertionFailure() << "nothing was thrown";
}

}  // namespace zipgraph::test
