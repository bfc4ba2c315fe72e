#include "gpu/text/extract.h"
#include "gpu/text/scan.h"
#include "tests/gpu/strict/strict_driver.h"
#include "tests/gpu/text/parity_dfa.h"
#include "tests/support/property.h"

namespace zipgraph::gpu {
namespace {

using layout::LzLayer;
using test::Random;

// Makes noise, runs, and copies of earlier text, with values that end on and cross the edges of
// blocks.
std::vector<std::string> repetitive_values(Random& random) {
  std::vector<std::string> values(1 + random.length(40));
  std::string all;
  for (std::string& value : values) {
    const uint64_t size = random.one_in(8)
                              ? LzLayer::kBlockBytes - all.size() % LzLayer::kBlockBytes
                              : random.length(random.one_in(10) ? 90'000 : 2000);
    while (value.size() < size) {
      const uint64_t part = 1 + random.below(random.one_in(4) ? 1500 : 40);
      value += random.one_in(4)   ? random.bytes(part % 100)
               : random.one_in(6) ? std::string(part, 'a')
                                  : all.substr(random.below(all.size()), part);
    }
    value.resize(size);
    all += value;
  }
  return values;
}

layout::Text lz_text(const std::vector<std::string>& values, layout::Arena& arena) {
  return layout::build_lz_text(std::vector<std::string_view>(values.begin(), values.end()), arena);
}

TEST(Lz, EveryDecoderGivesTheValuesBack) {
  const auto strict = test::make_strict_device();
  test::check_property(25, [&](Random& random) {
    const std::vector<std::string> values = repetitive_values(random);
    layout::Arena arena;
    const layout::Text text = lz_text(values, arena);
    std::vector<uint64_t> asked(1 + random.length(30));
    for (uint64_t& value : asked) value = random.below(values.size());
    strict->policy.runs_warps = !random.one_in(4);
    for (Device* device : {&cpu_device(), static_cast<Device*>(strict.get())}) {
      Budget budget;
      const test::ParityDfa parity;
      const StringColumn found = extract({*device, budget}, text, asked);
      const std::vector<uint8_t> matches =
          Scanner({*device, budget}, text, parity.dfa).scan(Range{0, values.size()}).to_vector();
      for (size_t i = 0; i < asked.size(); ++i) {
        const std::string& want = values[asked[i]];
        ASSERT_TRUE(found[i] == want && text.read(asked[i]) == want) << device->name();
        ASSERT_EQ(matches[asked[i]] != 0, parity.accepts(want));
      }
    }
  });
  EXPECT_EQ(strict->counters().failed_operators, 0U);
}

TEST(Lz, NoMatchReadsWhatItsGroupWrites) {
  test::check_property(20, [](Random& random) {
    layout::Arena arena;
    const LzLayer lz = lz_text(repetitive_values(random), arena).lz;
    for (uint64_t block = 0; block < lz.literal_starts.size; ++block) {
      const Range run = lz.sequence_starts.range_at(block);
      uint64_t at = lz.dictionary.size - LzLayer::kCopyBytes;
      for (uint64_t i = 0, settled = 0; i < run.size(); ++i) {
        const layout::LzSequence sequence = lz.sequences[run.begin + i];
        if (i % LzLayer::kGroupSequences == 0) settled = at;
        ASSERT_LE(sequence.source() + sequence.match(), settled);
        at += sequence.literals() + sequence.match();
      }
    }
  });
}

}  // namespace
}  // namespace zipgraph::gpu
