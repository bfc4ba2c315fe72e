#include <algorithm>
#include <numeric>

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

TEST(Calibration, MeasuresBothSides) {
  const Calibration found = calibrate(*make_strict_device(), 1 << 16);
  for (const double seconds :
       {found.round_trip, found.copied_byte, found.cpu_step, found.gpu_step, found.gpu_lone_step}) {
    EXPECT_GT(seconds, 0);
  }
}

}  // namespace
}  // namespace zipgraph::gpu
