#include <numeric>

#include "gpu/runtime/buffer.h"
#include "tests/gpu/strict/strict_driver.h"
#include "tests/gpu/strict/wrong_kernels.h"
#include "tests/support/property.h"

namespace zipgraph::test {
namespace {

struct UnlistedKernel {
  static constexpr uint64_t kGrain = 1;
  void operator()(uint64_t) const {}
};

class Guards : public ::testing::Test {
 protected:
  Guards() { words_.upload(std::vector<uint64_t>{7, 8}); }

  const char* bytes() const { return reinterpret_cast<const char*>(words_.span().data); }

  uint64_t copy_from(const char* from) {
    launch(context_, 1, CopyWordKernel{from, out_.span().data});
    return out_.to_vector()[0];
  }

  std::vector<uint64_t> reverse(ReverseKernel::Fault fault) {
    launch_blocks(context_, 1, ReverseKernel{fault, out_.span()});
    return out_.to_vector();
  }

  static ::testing::AssertionResult violates(std::string_view part,
                                             const std::function<void()>& action) {
    try {
      action();
    } catch (const StrictViolation& violation) {
      return ::testing::AssertionResult(std::string_view(violation.what()).find(part) !=
                                        std::string::npos)
             << violation.what();
    }
    return ::testing::AssertionFailure() << "no guard fired";
  }

  std::unique_ptr<gpu::Accelerator> device_ = make_strict_device();
  Budget budget_;
  gpu::Context context_{*device_, budget_};
  gpu::Buffer<uint64_t> words_{context_, 2};
  gpu::Buffer<uint64_t> out_{context_, ReverseKernel::kThreads};
};

TEST_F(Guards, TheHostCannotTouchDeviceMemory) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_DEATH(*static_cast<const volatile char*>(bytes()), "");
}

TEST_F(Guards, AKernelCannotFollowAHostPointer) {
  const uint64_t on_host = 1;
  EXPECT_TRUE(violates("faulted", [&] { copy_from(reinterpret_cast<const char*>(&on_host)); }));
  EXPECT_EQ(copy_from(bytes() + 8), 8U);
}

TEST_F(Guards, AKernelCannotOverrunMisalignOrOutliveABuffer) {
  EXPECT_TRUE(violates("faulted", [&] { copy_from(bytes() + 16); }));
  EXPECT_TRUE(violates("faulted", [&] { copy_from(bytes() + 1); }));
  const char* released = gpu::Buffer<char>(context_, 8).span().data;
  EXPECT_TRUE(violates("faulted", [&] { copy_from(released); }));
}

TEST_F(Guards, CopiesAndLaunchesAreChecked) {
  uint64_t on_host[3] = {};
  EXPECT_TRUE(violates("one buffer", [&] { words_.upload(on_host); }));
  EXPECT_TRUE(violates("one buffer", [&] { device_->sort(on_host, 3, 1); }));
  EXPECT_TRUE(violates("kernel_list.h", [&] { launch(context_, 1, UnlistedKernel{}); }));
  EXPECT_NE(out_.to_vector()[0], 0U);
}

TEST_F(Guards, TheEmulatorFindsDivergenceAndRaces) {
  using enum ReverseKernel::Fault;
  std::vector<uint64_t> want(ReverseKernel::kThreads);
  std::iota(want.rbegin(), want.rend(), 0);
  EXPECT_EQ(reverse(none), want);
  EXPECT_NE(reverse(no_barrier), want);
  for (const auto fault : {barrier_in_branch, shuffle_in_branch, early_exit}) {
    EXPECT_TRUE(violates("diverged", [&] { reverse(fault); }));
  }
}

}  // namespace
}  // namespace zipgraph::test
