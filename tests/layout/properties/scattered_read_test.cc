#include "layout/properties/scattered_read.h"

#include <algorithm>
#include <deque>
#include <numeric>

#include "tests/support/texts.h"

namespace zipgraph::layout {
namespace {

std::vector<uint32_t> rank_naively(std::span<const uint32_t> symbols) {
  std::vector<uint32_t> order(symbols.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](uint32_t left, uint32_t right) {
    for (; symbols[left] == symbols[right] && symbols[left] != 0; ++left) ++right;
    return std::pair(symbols[left], left) < std::pair(symbols[right], right);
  });
  std::vector<uint32_t> ranks(order.size());
  for (uint32_t rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;
  return ranks;
}

// Builds a store in a random one of the forms that a store can have, and sets `values` to what it
// holds.
ColumnStore some_store(test::Random& random, std::vector<std::string>& values, Arena& arena) {
  const std::vector<std::string> texts = values;
  const std::vector<std::string_view> views(texts.begin(), texts.end());
  const uint64_t form = random.below(4);
  ColumnStore store;
  store.text = form == 0 ? build_lz_text(views, arena)
                         : build_text(views, form == 1 ? SuffixSorter() : rank_naively, arena,
                                      form == 2 ? Profile::balanced : Profile::fastest);
  if (random.one_in(2)) return store;
  std::vector<uint64_t> codes;
  values.resize(1 + random.below(200));
  for (std::string& value : values) value = texts[codes.emplace_back(random.below(texts.size()))];
  store.numbers = build_int_sequence(codes, arena);
  return store;
}

TEST(ScatteredRead, GivesEachStoresValuesInOrder) {
  test::check_property(25, [](test::Random& random) {
    Arena arena;
    std::deque<ColumnStore> stores;
    std::vector<std::vector<std::string>> values(1 + random.below(5));
    for (std::vector<std::string>& column : values) {
      column = test::wordy_texts(random, "abc d", 40);
      column.push_back(
          random.bytes(94 + random.below(5)));  // About as many tokens as a Walk holds.
      stores.push_back(some_store(random, column, arena));
    }
    std::vector<StoredText> wanted;
    std::vector<std::string> expected;
    for (uint64_t left = random.length(200); left != 0; --left) {
      const uint64_t column = random.below(stores.size());
      wanted.push_back({&stores[column], random.below(values[column].size())});
      expected.push_back(values[column][wanted.back().value]);
    }
    std::vector<std::string> got;
    read_scattered(wanted, [&](size_t i, std::string_view bytes, uint64_t /*tokens*/) {
      EXPECT_EQ(i, got.size());
      got.emplace_back(bytes);
    });
    EXPECT_TRUE(got == expected);
  });
}

}  // namespace
}  // namespace zipgraph::layout
