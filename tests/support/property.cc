#include "tests/support/property.h"

#include <gtest/gtest-spi.h>
#include <rapidcheck.h>

#include <array>
#include <bit>
#include <cstdlib>
#include <limits>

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

uint64_t seed() {
  const char* chosen = std::getenv("ZIPGRAPH_SEED");
  return chosen != nullptr ? std::strtoull(chosen, nullptr, 10) : 1;
}

void check_property(int cases, const std::function<void(Random&)>& property) {
  // RapidCheck reports a second run of the failing case, which passes if timing was the cause.
  std::string first_failure;
  const auto run_case = [&] {
    const auto size = *rc::gen::inRange(0U, 101U).as("size");
    Random random(*rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<uint64_t>())), size);
    ::testing::TestPartResultArray results;
    std::string failure;
    try {
      const ::testing::ScopedFakeTestPartResultReporter capture(&results);
      property(random);
    } catch (const std::exception& error) {
      failure = fmt::format("an exception: {}", error.what());
    }
    if (results.size() != 0) {
      const ::testing::TestPartResult& first = results.GetTestPartResult(0);
      failure = fmt::format("{}:{}: {}", first.file_name(), first.line_number(), first.message());
    }
    if (failure.empty()) return;
    if (first_failure.empty()) first_failure = failure;
    RC_FAIL(failure);
  };
  rc::detail::TestParams parameters;
  parameters.seed = seed();
  parameters.maxSuccess = std::max(1, cases * case_percent() / 100);
  const auto result = rc::detail::checkTestable(run_case, rc::detail::TestMetadata(), parameters);
  if (result.is<rc::detail::SuccessResult>()) return;
  std::ostringstream report;
  rc::detail::printResultMessage(result, report);
  ADD_FAILURE() << report.str() << "\nThe first failure was " << first_failure
                << "\nZIPGRAPH_SEED=" << seed();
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
