#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <random>
#include <string>
#include <string_view>

#include "base/error.h"
#include "base/value.h"

namespace zipgraph::test {

// Random choices for one case of a property.
class Random {
 public:
  Random(uint64_t seed, unsigned size) : engine_(seed), size_(size) {}

  uint64_t bits() { return engine_(); }
  uint64_t below(uint64_t bound) { return bound == 0 ? 0 : bits() % bound; }
  bool one_in(uint64_t odds) { return below(odds) == 0; }
  // Returns a length of up to `most` that shrinks with the case, and favours 0 and powers of two
  // +-1.
  uint64_t length(uint64_t most);
  std::string text(uint64_t length, std::string_view alphabet);
  std::string bytes(uint64_t length);
  // Returns a value of any kind, extremes included. Strings are valid UTF-8.
  Value value();

  template <typename Container>
  const auto& pick(const Container& items) {
    return items[below(std::size(items))];
  }

 private:
  std::mt19937_64 engine_;
  unsigned size_;  // 0 to 100.
};

// Checks a RapidCheck property over a seed and a size, which it shrinks. A case fails by a
// GoogleTest assertion or an exception. The seed is fixed, unless ZIPGRAPH_SEED sets another.
// ZIPGRAPH_CASE_PERCENT scales the number of cases.
void check_property(int cases, const std::function<void(Random&)>& property);

uint64_t seed();

// Returns whether `action` throws an Error with this code whose message holds `part`.
::testing::AssertionResult fails_with(ErrorCode code, std::string_view part,
                                      const std::function<void()>& action);

}  // namespace zipgraph::test
