#include <algorithm>
#include <numeric>

#include "gpu/sort/suffix_sort.h"
#include "gpu/text/extract.h"
#include "gpu/text/search.h"
#include "tests/gpu/strict/strict_driver.h"
#include "tests/support/texts.h"

namespace zipgraph::gpu {
namespace {

using test::check_property;
using test::Random;
using Texts = std::vector<std::string>;

class TextTest : public ::testing::Test {
 protected:
  layout::Text build(const Texts& values, bool indexed) {
    layout::SuffixSorter sorter;
    if (indexed) sorter = [&](auto symbols) { return rank_suffixes(context_, symbols); };
    return layout::build_text(std::vector<std::string_view>(values.begin(), values.end()), sorter,
                              arena_);
  }

  void expect_reads_back(const Texts& values, const layout::Text& text) {
    std::vector<uint64_t> all(values.size());
    std::iota(all.rbegin(), all.rend(), 0);
    const StringColumn batch = extract(context_, text, all);
    for (size_t i = 0; i < all.size(); ++i) {
      ASSERT_TRUE(batch[i] == values[all[i]]) << all[i];
      ASSERT_TRUE(text.read(i) == values[i]) << i;
    }
  }

  void expect_finds(const Texts& values, const layout::Text& text, const layout::Literal& literal) {
    std::vector<uint64_t> want;
    for (size_t i = 0; i < values.size(); ++i) {
      const std::string& value = values[i];
      for (size_t at = value.find(literal.bytes); at != std::string::npos;
           at = value.find(literal.bytes, at + 1)) {
        if (literal.at_start && at != 0) break;
        if (!literal.at_end || at + literal.bytes.size() == value.size()) want.push_back(i);
      }
    }
    const Hits hits = search(context_, text, literal);
    std::vector<uint64_t> got = locate(context_, text, hits);
    std::sort(got.begin(), got.end());
    ASSERT_EQ(got, want) << quote(literal.bytes) << literal.at_start << literal.at_end;
    ASSERT_EQ(hits.count, want.size());
  }

  static std::string some_alphabet(Random& random) {
    std::string every_byte(256, '\0');
    std::iota(every_byte.begin(), every_byte.end(), 0);
    return random.pick(Texts{"a", "ab", "abc d", std::string("\0\xff\x80z", 4), every_byte});
  }

  Budget budget_;
  Context context_{test::device(), budget_};
  layout::Arena arena_;
};

TEST_F(TextTest, SuffixRanksEqualANaiveSort) {
  check_property(200, [&](Random& random) {
    std::vector<uint32_t> symbols(random.length(400));
    const uint64_t period = 1 + random.below(30);
    for (size_t i = 0; i < symbols.size(); ++i) {
      symbols[i] = i >= period && !random.one_in(60) ? symbols[i - period]
                                                     : random.pick(std::array{0, 1, 2, 16, 65536});
    }
    symbols.push_back(0);
    std::vector<uint32_t> order(symbols.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](uint32_t left, uint32_t right) {
      while (symbols[left] == symbols[right] && symbols[left] != 0) ++left, ++right;
      return std::pair(symbols[left], left) < std::pair(symbols[right], right);
    });
    const std::vector<uint32_t> ranks = rank_suffixes(context_, symbols);
    for (uint32_t rank = 0; rank < order.size(); ++rank) ASSERT_EQ(ranks[order[rank]], rank);
  });
}

TEST_F(TextTest, BothLayersReadEveryValue) {
  check_property(60, [&](Random& random) {
    const Texts values = test::wordy_texts(random, some_alphabet(random), 600);
    for (const bool indexed : {false, true}) expect_reads_back(values, build(values, indexed));
  });
}

TEST_F(TextTest, SearchEqualsANaiveOneUnderEveryAnchor) {
  check_property(60, [&](Random& random) {
    const std::string alphabet = some_alphabet(random);
    Texts values = test::wordy_texts(random, alphabet, 300);
    values.emplace_back();
    const layout::Text text = build(values, true);
    for (int probe = 0; probe < 30; ++probe) {
      const std::string& value = random.pick(values);
      layout::Literal literal{.at_start = random.one_in(3), .at_end = random.one_in(3)};
      const size_t from = literal.at_start ? 0 : random.below(value.size());
      std::string pattern =
          value.substr(from, literal.at_end ? value.size() : 1 + random.below(40));
      if (random.one_in(5) || (pattern.empty() && !(literal.at_start && literal.at_end))) {
        pattern += random.pick(alphabet);
      }
      literal.bytes = pattern;
      expect_finds(values, text, literal);
    }
  });
}

TEST_F(TextTest, AValueOfMegabytesIsReadAndSearchedThroughSamples) {
  Random random(test::seed(), 100);
  Texts words(2000);
  for (std::string& word : words) word = random.bytes(3 + random.below(8));
  std::string huge;
  while (huge.size() < (3U << 20)) huge += random.pick(words);
  const Texts values = {"", huge, std::string(100'000, 'x'), "tail"};
  const layout::Text text = build(values, true);
  EXPECT_NE(text.index.sample_levels(), 0U);
  EXPECT_LT(text.token_count(), huge.size() / 3);
  expect_reads_back(values, text);
  expect_finds(values, text, {words[5]});
  expect_finds(values, text, {"xxxxxxxxxxxxxxxxxxx"});
  expect_finds(values, text, {huge, true, true});
}

}  // namespace
}  // namespace zipgraph::gpu
