#include "cli/selftest/selftest.h"

#include <gtest/gtest.h>

#include "gpu/rows/filter.h"
#include "tests/gpu/strict/strict_driver.h"
#include "tests/support/files.h"

namespace zipgraph::cli {
namespace {

constexpr uint64_t kNodes = 2000;

// A device that acts like the CPU, except that its filter kernel passes none of the first 64 rows.
class WrongDevice final : public gpu::Device {
 public:
  std::string_view name() const override { return "wrong"; }
  bool is_host() const override { return true; }
  void* allocate(uint64_t bytes) override { return cpu_.allocate(bytes); }
  void release(void* memory) noexcept override { cpu_.release(memory); }
  void upload(void* to, const void* from, uint64_t bytes) override { cpu_.upload(to, from, bytes); }
  void download(void* to, const void* from, uint64_t bytes) override {
    cpu_.download(to, from, bytes);
  }
  uint64_t exclusive_scan(Span<uint64_t> values) override { return cpu_.exclusive_scan(values); }
  void sort(uint64_t* keys, uint64_t count, unsigned words) override {
    cpu_.sort(keys, count, words);
  }
  void run(const gpu::KernelCall& call, const Budget&) override {
    call.run_on_host(call.kernel, {0, call.count});
    if (*call.type != typeid(gpu::FilterKernel)) return;
    static_cast<const gpu::FilterKernel*>(call.kernel)->masks[0] = 0;
  }

 private:
  gpu::Device& cpu_ = gpu::cpu_device();
};

TEST(Selftest, RunsEveryKernelOnTheStrictDevice) {
  const test::TempDirectory directory;
  const SelftestReport report = run_selftest(*test::make_strict_device(), kNodes, directory.path());
  for (const CheckResult& check : report.checks) EXPECT_EQ(check.mismatch, "") << check.name;
  for (const KernelUse& kernel : report.kernels) EXPECT_NE(kernel.launches, 0U) << kernel.name;
  EXPECT_FALSE(report.kernels.empty());
  EXPECT_TRUE(report.passed());
}

TEST(Selftest, FindsAWrongKernel) {
  const test::TempDirectory directory;
  WrongDevice device;
  EXPECT_FALSE(run_selftest(device, kNodes, directory.path()).passed());
}

}  // namespace
}  // namespace zipgraph::cli
