#include <algorithm>
#include <numeric>
#include <set>

#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"
#include "layout/catalog.h"
#include "tests/gpu/strict/strict_driver.h"
#include "tests/support/files.h"
#include "tests/support/property.h"

namespace zipgraph::gpu {
namespace {

using test::make_strict_device;

constexpr uint64_t kSectionWords = 10'000;

// A file of sections that each hold kSectionWords of one number.
class Sections {
 public:
  explicit Sections(uint64_t first_number) {
    const auto out = local_file_system().open(directory_ / "file");
    layout::SectionWriter writer(*out);
    for (uint64_t i = 0; i < 3; ++i) {
      const std::vector<uint64_t> words(kSectionWords, first_number + i);
      writer.add(layout::save_section(layout::Catalog{.tombstones = {words.data(), words.size()}}));
    }
    writer.finish();
    file_.emplace(local_file_system(), directory_ / "file");
  }

  Span<const uint64_t> operator[](uint64_t i) const {
    return file_->get<layout::Catalog>(i).tombstones;
  }

 private:
  test::TempDirectory directory_;
  std::optional<layout::SectionFile> file_;
};

uint64_t last_word_on(Device& device, Span<const uint64_t> words) {
  Budget budget;
  Staging staging({device, budget});
  uint64_t word = 0;
  device.download(&word, staging.view(words).end() - 1, sizeof word);
  return word;
}

std::string place_of(Device& device, const Work& work) {
  Budget budget;
  return dispatch({device, budget}, work,
                  [](const Context& on) { return std::string(on.device.name()); });
}

TEST(Residency, SectionsAreCopiedOnceAndEvictedOldestFirst) {
  const auto device = make_strict_device({.memory_bytes = kSectionWords * 8 * 5 / 2});
  const Sections sections(10);
  for (const uint64_t i : {0, 1, 0, 1, 0, 2, 0}) {
    EXPECT_EQ(last_word_on(*device, sections[i]), 10 + i);
  }
  EXPECT_EQ(device->memory().usage().section_uploads, 3U);
  EXPECT_EQ(device->memory().usage().evictions, 1U);
  EXPECT_FALSE(device->memory().is_resident(*layout::section_holding(sections[1].data)));
}

TEST(Residency, WhatIsInUseIsNeverEvicted) {
  const auto device = make_strict_device({.memory_bytes = kSectionWords * 8 * 5 / 2});
  const Sections sections(0);
  Budget budget;
  Staging staging({*device, budget});
  staging.view(sections[0]);
  staging.view(sections[1]);
  EXPECT_THROW(staging.view(sections[2]), DeviceError);
  EXPECT_EQ(device->memory().usage().evictions, 0U);
}

TEST(Residency, AClosedFileIsNotMistakenForTheNextAtItsAddress) {
  const auto device = make_strict_device();
  for (uint64_t number = 0; number < 4; ++number) {
    EXPECT_EQ(last_word_on(*device, Sections(number)[0]), number);
  }
  EXPECT_LT(device->memory().usage().resident_bytes, kSectionWords * 8 * 2);
}

TEST(Pool, ReusesBuffersAndYieldsToTheBudget) {
  const auto device = make_strict_device({.memory_bytes = 1 << 20, .pools_memory = true});
  void* first = device->allocate(100'000);
  device->release(first);
  void* again = device->allocate(101'000);
  EXPECT_EQ(again, first);
  device->release(again);
  device->release(device->allocate(1 << 20));
  EXPECT_EQ(device->memory().usage().used_bytes, 0U);
  EXPECT_THROW(device->allocate((1 << 20) + 1), DeviceError);
}

TEST(Dispatch, WeighsBatchSizeAndResidency) {
  const auto device = make_strict_device();
  device->policy.takes_all_work = false;
  EXPECT_EQ(place_of(*device, {.items = 100}), "cpu");
  EXPECT_EQ(place_of(*device, {.items = 100'000}), "strict");
  EXPECT_EQ(place_of(*device, {.items = 100'000, .copied_bytes = 100'000'000}), "cpu");
  EXPECT_EQ(place_of(*device, {.items = 1, .steps_per_item = 100'000}), "cpu");

  // Each operator saves 3.1 µs, and copying the section costs 8 µs.
  const Sections sections(0);
  const Work work = {.items = 4400, .section = sections[0].data};
  EXPECT_EQ(place_of(*device, work), "cpu");
  EXPECT_EQ(place_of(*device, work), "cpu");
  EXPECT_EQ(place_of(*device, work), "strict");
  last_word_on(*device, sections[0]);
  EXPECT_EQ(place_of(*device, work), "strict");
}

TEST(Dispatch, AFailureIsLoggedAndTheCpuAnswers) {
  std::string log;
  const auto device =
      make_strict_device({.failure_odds = 2, .warn = [&](std::string_view text) { log += text; }});
  Budget budget;
  for (uint64_t round = 0; round < 100; ++round) {
    std::vector<Key<1>> keys = {{3}, {1}, {2}};
    dispatch({*device, budget}, {"sort"}, [&](const Context& on) {
      Staging staging(on);
      sort(on, staging.output(keys));
      staging.finish();
    });
    ASSERT_EQ(keys[0].words[0] * 100 + keys[1].words[0] * 10 + keys[2].words[0], 123U);
  }
  EXPECT_TRUE(log.starts_with("sort failed on strict, so it runs on the CPU")) << log;
  EXPECT_EQ(device->memory().usage().used_bytes, 0U);
  device->policy.takes_all_work = false;
  device->report({}, DeviceError(DeviceError::Cause::fault, "a fault"));
  EXPECT_FALSE(device->would_accept({.items = 100'000}));
}

TEST(Dispatch, AfterAStickyFaultTheCpuDoesAllWorkForGood) {
  std::vector<std::string> warnings;
  Budget::Clock::time_point now;
  std::atomic<bool> is_dead = true;
  const auto device =
      make_strict_device({.warn = [&](std::string_view text) { warnings.emplace_back(text); },
                          .clock = [&] { return now; },
                          .is_dead = &is_dead});
  Budget budget;
  dispatch({*device, budget}, {"sort"}, [](const Context& on) { Buffer<uint64_t>(on, 8); });
  EXPECT_TRUE(device->is_lost());
  now += std::chrono::hours(24);
  device->report({"a join in flight"}, DeviceError(DeviceError::Cause::fault, "a later fault"));
  now += std::chrono::hours(24);
  for (const bool takes_all_work : {true, false}) {
    device->policy.takes_all_work = takes_all_work;
    EXPECT_FALSE(device->accept({.items = 100'000}));
  }
  ASSERT_EQ(warnings.size(), 1U);
  EXPECT_TRUE(warnings[0].starts_with("sort failed on strict, so all work runs on the CPU until"));
}

// Returns, for each sort, whether it launched any kernel, as only the radix sort does. A fake clock
// makes the driver's sort take 2 seconds, and the radix sort `our_seconds`.
std::vector<bool> sorts_that_launch(int our_seconds, const std::vector<uint64_t>& counts) {
  Budget::Clock::time_point now;
  bool has_launched = false;
  const auto device = make_strict_device(
      {.timed_sort_keys = 100, .clock = [&] {
         return now += std::chrono::seconds(std::exchange(has_launched, false) ? our_seconds : 2);
       }});
  std::vector<bool> launched;
  device->on_launch = [&](const KernelCall&) { launched.back() = has_launched = true; };
  Budget budget;
  for (const uint64_t count : counts) {
    launched.push_back(false);
    std::vector<uint64_t> keys(count);
    std::iota(keys.rbegin(), keys.rend(), 0);
    Staging staging({*device, budget});
    device->sort(staging.output(keys).data, count, 1);
    staging.finish();
    EXPECT_TRUE(std::ranges::is_sorted(keys) && keys.back() == count - 1);
  }
  return launched;
}

TEST(Sorters, TheFirstLargeSortTimesBothAndTheFasterIsKept) {
  EXPECT_EQ(sorts_that_launch(1, {399, 400, 50, 400}), (std::vector{false, true, true, true}));
  EXPECT_EQ(sorts_that_launch(3, {399, 400, 50, 400}), (std::vector{false, true, false, false}));
}

TEST(Calibration, TheTableIsWellBeyondTheCacheIfTheBudgetAllows) {
  constexpr uint64_t kMiB = 1 << 20;
  EXPECT_EQ(calibration_bytes(2 * kMiB, 8000 * kMiB), 32 * kMiB);
  EXPECT_EQ(calibration_bytes(50 * kMiB, 8000 * kMiB), 512 * kMiB);
  EXPECT_EQ(calibration_bytes(96 * kMiB, 8000 * kMiB), 1024 * kMiB);
  EXPECT_EQ(calibration_bytes(96 * kMiB, 300 * kMiB), 128 * kMiB);
}

TEST(Calibration, TheDeviceHoldsTheWholeTableAndNoChainIsTimedTwice) {
  constexpr uint64_t kTableBytes = 64 << 20;
  const auto device = make_strict_device();
  std::set<std::pair<uint64_t, uint64_t>> runs;
  device->on_launch = [&](const KernelCall& call) {
    const auto& probe = *static_cast<const ProbeKernel*>(call.kernel);
    EXPECT_EQ(probe.table.size * 8, kTableBytes);
    EXPECT_TRUE(runs.emplace(probe.steps, probe.first_chain).second);
  };
  EXPECT_GT(calibrate(*device, kTableBytes).gpu_step, 0);
}

TEST(Calibration, MeasuresBothSides) {
  const Calibration found = calibrate(*make_strict_device(), 1 << 16);
  for (const double seconds :
       {found.round_trip, found.copied_byte, found.cpu_step, found.gpu_step, found.gpu_lone_step}) {
    EXPECT_GT(seconds, 0);
  }
}

}  // namespace
}  // namespace zipgraph::gpu
