#include <filesystem>

#include "base/budget.h"
#include "base/memory.h"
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

TEST(Budget, QueriesShareOneLimit) {
  constexpr uint64_t kMiB = 1 << 20;
  Budget::limit_all(10 * kMiB);
  Budget one(Budget::Clock::time_point::max(), 10 * kMiB);
  Budget other(Budget::Clock::time_point::max(), 10 * kMiB);
  {
    const Reservation held(one, 8 * kMiB);
    EXPECT_TRUE(fails_with(ErrorCode::unavailable, "other queries",
                           [&] { Reservation(other, 3 * kMiB).bytes(); }));
  }
  EXPECT_EQ(Reservation(other, 10 * kMiB).bytes(), 10 * kMiB);
  Budget::limit_all(Budget::kUnlimited);
}

TEST(Memory, TheLowestLimitOfEitherKindOfControlGroupCounts) {
  const test::TempDirectory root;
  const auto put = [&](const std::string& path, std::string_view text) {
    std::filesystem::create_directories(std::filesystem::path(root / path).parent_path());
    test::write_file(root / path, text);
  };
  put("proc/self/cgroup", "4:memory:/old\n0::/system.slice/zipgraph.service\n");
  put("sys/fs/cgroup/system.slice/zipgraph.service/memory.max", "max\n");
  put("sys/fs/cgroup/system.slice/memory.max", "5000000\n");
  EXPECT_EQ(available_memory_bytes(root.path()), 5'000'000U);
  put("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "4000000\n");
  EXPECT_EQ(available_memory_bytes(root.path()), 4'000'000U);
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
