#include <map>
#include <set>

#include "gpu/kernel_name.h"
#include "gpu/runtime/staging.h"
#include "gpu/sort/chunked_sort.h"
#include "gpu/sort/radix_sort.h"
#include "gpu/sort/suffix_sort.h"
#include "gpu/text/extract.h"
#include "gpu/text/scan.h"
#include "gpu/text/search.h"
#include "gpu/values/reduce.h"
#include "tests/gpu/strict/strict_driver.h"
#include "tests/gpu/text/parity_dfa.h"
#include "tests/support/property.h"

namespace zipgraph::gpu {
namespace {

using test::check_property;
using test::Random;

// Each test also checks that the emulator ran its kernel, and that the CPU did not step in.
class Emulated : public ::testing::Test {
 protected:
  Emulated() {
    device_->on_launch = [this](const KernelCall& call) {
      launched_.insert(kernel_name(*call.type));
    };
  }
  void expect_ran(const std::string& kernel) {
    EXPECT_TRUE(launched_.contains(kernel)) << kernel;
    EXPECT_EQ(device_->counters().failed_operators, 0U);
  }

  static std::vector<std::string> long_values(Random& random) {
    std::vector<std::string> values(1 + random.length(70));
    for (std::string& value : values) {
      value = random.text(random.one_in(6) ? 0 : random.below(1200), "abc x");
    }
    return values;
  }

  layout::Text text_of(const std::vector<std::string>& values,
                       const layout::SuffixSorter& sorter = {}) {
    return layout::build_text(std::vector<std::string_view>(values.begin(), values.end()), sorter,
                              arena_);
  }

  std::unique_ptr<Accelerator> device_ = test::make_strict_device();
  Budget budget_;
  Context context_{*device_, budget_};
  layout::Arena arena_;
  std::set<std::string> launched_;
};

TEST_F(Emulated, LongValuesAreDecodedAndScannedByWarps) {
  check_property(12, [&](Random& random) {
    const std::vector<std::string> values = long_values(random);
    const layout::Text text = text_of(values);
    std::vector<uint64_t> asked(1 + random.length(80));
    for (uint64_t& value : asked) value = random.below(values.size());
    const StringColumn found = extract(context_, text, asked);
    const test::ParityDfa parity;
    Scanner scanner(context_, text, parity.dfa);
    if (random.one_in(2)) scanner.lift();
    const std::vector<uint8_t> matches = scanner.scan({budget_, asked}).to_vector();
    for (size_t i = 0; i < asked.size(); ++i) {
      ASSERT_EQ(found[i], values[asked[i]]);
      ASSERT_EQ(matches[i] != 0, parity.accepts(values[asked[i]]));
    }
  });
  expect_ran("WarpExtractKernel");
  expect_ran("PivotedScanKernel");
}

TEST_F(Emulated, LongIndexedValuesAreDecodedInPieces) {
  check_property(12, [&](Random& random) {
    std::vector<std::string> values = long_values(random);
    values.push_back(random.text(20'000, "abc x"));
    values.push_back(values[0]);
    const layout::Text text = text_of(
        values, [&](auto symbols) { return rank_suffixes({cpu_device(), budget_}, symbols); });
    std::vector<uint64_t> asked(1 + random.length(80));
    for (uint64_t& value : asked) value = random.below(values.size());
    const StringColumn found = extract(context_, text, asked);
    for (size_t i = 0; i < asked.size(); ++i) ASSERT_EQ(found[i], values[asked[i]]);
  });
  expect_ran("WritePiecesKernel");
}

TEST_F(Emulated, PArySearchCountsAsAScanDoes) {
  check_property(8, [&](Random& random) {
    const std::vector<std::string> values = long_values(random);
    const layout::Text text =
        text_of(values, [&](auto symbols) { return rank_suffixes(context_, symbols); });
    const std::string pattern = random.text(2 + random.below(4), "abc x");
    uint64_t want = 0;
    for (const std::string& value : values) {
      for (size_t at = 0; (at = value.find(pattern, at)) != std::string::npos; ++at) ++want;
    }
    ASSERT_EQ(search(context_, text, {pattern}).count, want);
  });
  expect_ran("WarpStepBackKernel");
}

TEST_F(Emulated, BankedTablesSumAsAMapDoes) {
  check_property(12, [&](Random& random) {
    const uint32_t groups = 1U << random.below(9);
    const StringColumn no_texts;
    std::vector<uint32_t> codes(1 + random.length(2500));
    std::vector<Datum> values;
    std::map<uint32_t, uint64_t> want;
    for (uint32_t& code : codes) {
      const auto number = static_cast<int64_t>(random.below(1000));
      code = random.below(1 + random.below(groups));
      values.push_back({ordered_bits(number), ValueKind::integer, true});
      want[code] += number;
    }
    const CodedColumns rows{codes.size(),
                            {Array<uint32_t>::copy_of(budget_, codes)},
                            {{}, Array<Datum>::copy_of(budget_, values)}};
    const CodedRows found =
        reduce(context_, {{groups}, {Fold::count_rows, Fold::sum}, &no_texts}, rows);
    std::map<uint32_t, uint64_t> sums;
    for (uint64_t i = 0; i < found.size; ++i) sums[found.codes[i]] = found.tallies[2 * i + 1].low;
    ASSERT_EQ(sums, want);
  });
  expect_ran("BankedFoldKernel");
}

TEST_F(Emulated, RadixSortEqualsTheCpus) {
  check_property(8, [&](Random& random) {
    const auto key_words = static_cast<unsigned>(1 + random.below(kMaxKeyWords));
    const uint64_t count = random.one_in(2) ? 9000 : random.length(1500);
    const uint64_t mask = ~uint64_t{0} >> random.below(64);
    std::vector<uint64_t> words(count * key_words);
    for (uint64_t& word : words) word = random.one_in(2) ? 0 : random.bits() & mask;
    std::vector<uint64_t> want = words;
    radix_sort_on_host(want.data(), count, key_words);
    Staging staging(context_);
    radix_sort_in_blocks(context_, staging.output(words).data, count, key_words);
    staging.finish();
    ASSERT_EQ(words, want);
  });
  expect_ran("RadixScatterKernel");
}

TEST(ChunkedSort, FitsASmallDevice) {
  const auto device = test::make_strict_device({.memory_bytes = 20'000});
  Budget budget;
  ScratchSpace space("", Budget::kUnlimited);
  ScratchVector<uint64_t> words(space);
  for (uint64_t i = 0; i < 10'000; ++i) words.push_back(i * 7919 % 10'000);
  sort_in_chunks({*device, budget}, words, 1, space, 1 << 20);
  for (uint64_t i = 0; i < words.size(); ++i) ASSERT_EQ(words[i], i);
  EXPECT_GE(device->counters().operators, 20U);
  EXPECT_EQ(device->counters().failed_operators, 0U);
}

}  // namespace
}  // namespace zipgraph::gpu
