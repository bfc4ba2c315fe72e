#include "base/budget.h"
#include "base/scratch.h"
#include "tests/support/files.h"
#include "tests/support/property.h"

namespace zipgraph {
namespace {

using test::fails_with;

TEST(Budget, MemoryIsReturned) {
  Budget budget(Budget::Clock::time_point::max(), 100);
  {
    Reservation held(budget, 60);
    EXPECT_TRUE(fails_with(ErrorCode::resource_limit, "100 bytes", [&] { held.grow(41); }));
  }
  EXPECT_EQ(Reservation(budget, 100).bytes(), 100U);
}

TEST(Budget, DeadlineAndCancellationStopWork) {
  const Budget late(Budget::Clock::now() - std::chrono::seconds(1));
  EXPECT_TRUE(fails_with(ErrorCode::timeout, "deadline", [&] { late.check(); }));
  Budget cancelled;
  cancelled.cancel();
  EXPECT_TRUE(fails_with(ErrorCode::unavailable, "cancelled", [&] { cancelled.check(); }));
}

TEST(Scratch, SpillingKeepsTheContents) {
  const test::TempDirectory directory;
  ScratchSpace space(directory.path(), 200'000);
  ScratchVector<uint64_t> numbers(space);
  for (uint64_t i = 0; i < 100'000; ++i) numbers.push_back(i * i);
  EXPECT_TRUE(numbers.spilled());
  for (uint64_t i = 0; i < 100'000; ++i) ASSERT_EQ(numbers[i], i * i);
  EXPECT_FALSE(ScratchVector<char>(space, 100'000).spilled());
}

}  // namespace
}  // namespace zipgraph
