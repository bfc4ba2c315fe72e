#include <algorithm>

#include "layout/integers/packed_ints.h"
#include "layout/integers/row_set.h"
#include "layout/section.h"
#include "tests/support/property.h"

namespace zipgraph::layout {
namespace {

using test::check_property;
using test::Random;
using Numbers = std::vector<uint64_t>;

// Makes runs that suit each codec, of any width.
Numbers mixed_numbers(Random& random) {
  Numbers numbers;
  for (const uint64_t size = random.length(700); numbers.size() < size;) {
    const uint64_t mask = low_mask(random.below(65));
    const uint64_t style = random.below(4);
    const uint64_t step = random.below(200);
    uint64_t last = random.one_in(4) ? kNone - random.below(3) : random.bits() & mask;
    for (uint64_t left = 1 + random.below(200); left != 0 && numbers.size() < size; --left) {
      if (style == 0) numbers.push_back(random.bits() & mask);
      if (style == 1) numbers.push_back(last += step);
      if (style == 2) numbers.push_back(last += random.bits() & mask >> 8);
      if (style == 3) {
        numbers.push_back(random.one_in(8) ? random.bits() : last + random.below(step));
      }
    }
  }
  return numbers;
}

Range random_range(Random& random, uint64_t size) {
  const uint64_t begin = random.below(size + 1);
  return {begin, begin + random.below(size - begin + 1)};
}

TEST(Bits, BothSelectsFindEachOne) {
  check_property(200, [](Random& random) {
    const uint64_t word = random.one_in(8) ? kNone : random.bits() >> random.below(64);
    for (unsigned bit = 0, rank = 0; bit < 64; ++bit) {
      if ((word >> bit & 1) == 0) continue;
      ASSERT_EQ(select_in_word(word, rank), bit);
      ASSERT_EQ(select_by_halving(word, rank++), bit);
    }
  });
}

TEST(PackedInts, HoldsEveryWidth) {
  check_property(200, [](Random& random) {
    Numbers numbers(random.length(200));
    const uint64_t mask = low_mask(random.below(65));
    for (uint64_t& number : numbers) number = random.bits() & mask;
    Arena arena;
    const PackedInts packed = build_packed_ints(numbers, arena);
    for (size_t i = 0; i < numbers.size(); ++i) ASSERT_EQ(packed[i], numbers[i]);
  });
}

TEST(BitVector, RanksAndSelects) {
  check_property(100, [](Random& random) {
    Numbers words(random.length(40));
    for (uint64_t& word : words) word = random.one_in(2) ? 0 - random.below(2) : random.bits();
    Arena arena;
    const BitVector bits = build_bit_vector(words, arena);
    for (uint64_t bit = 0, ones = 0; bit < words.size() * 64; ++bit) {
      ASSERT_EQ(bits.rank(bit), ones);
      ASSERT_EQ(bits.test(bit), (words[bit / 64] >> bit % 64 & 1) != 0);
      if (!bits.test(bit)) continue;
      ASSERT_EQ(bits.select(ones++), bit);
    }
  });
}

TEST(IntSequence, ReadsLikeAVector) {
  check_property(500, [](Random& random) {
    const Numbers numbers = mixed_numbers(random);
    Arena arena;
    const IntSequence sequence = build_int_sequence(numbers, arena);
    for (size_t i = 0; i < numbers.size(); ++i) ASSERT_EQ(sequence[i], numbers[i]) << i;
    const Range range = random_range(random, numbers.size());
    Numbers seen;
    sequence.for_each(range, [&](uint64_t number) { seen.push_back(number); });
    ASSERT_EQ(seen, Numbers(numbers.begin() + range.begin, numbers.begin() + range.end));
  });
}

TEST(IntSequence, SearchesAnAscendingRun) {
  check_property(500, [](Random& random) {
    Numbers numbers = mixed_numbers(random);
    const Range run =
        random.one_in(2) ? Range{0, numbers.size()} : random_range(random, numbers.size());
    std::sort(numbers.begin() + run.begin, numbers.begin() + run.end);
    Arena arena;
    const IntSequence sequence = build_int_sequence(numbers, arena);
    for (int probe = 0; probe < 50; ++probe) {
      const uint64_t wanted = numbers.empty() ? 0 : random.pick(numbers) + random.below(3) - 1;
      const auto found =
          std::lower_bound(numbers.begin() + run.begin, numbers.begin() + run.end, wanted);
      ASSERT_EQ(sequence.lower_bound(run, wanted), static_cast<uint64_t>(found - numbers.begin()));
    }
  });
}

TEST(IntSequence, AscendingValuesCostAboutWhatEliasFanoDoes) {
  Random random(1, 100);
  Numbers numbers(100'000);
  uint64_t last = 0;
  for (uint64_t& number : numbers) number = last += random.below(1800);  // Under 10 bits apart.
  Arena arena;
  EXPECT_LT(array_bytes(build_int_sequence(numbers, arena)) * 8, numbers.size() * 13);
}

TEST(RowSet, AgreesWithASortedVectorAtEveryDensity) {
  check_property(300, [](Random& random) {
    const uint64_t gap = random.pick(Numbers{1, 2, 10, 1000, uint64_t{1} << 50});
    Numbers rows(random.length(600));
    uint64_t last = random.below(1000);
    for (uint64_t& row : rows) row = last += 1 + random.below(gap);
    Arena arena;
    const RowSet set = build_row_set(rows, arena);
    for (size_t i = 0; i < rows.size(); ++i) {
      ASSERT_EQ(set.select(i), rows[i]);
      const uint64_t row = rows[i] + random.below(3) - 1;
      const uint64_t rank = std::lower_bound(rows.begin(), rows.end(), row) - rows.begin();
      ASSERT_EQ(set.rank(row), rank);
      ASSERT_EQ(set.find(row), rank < rows.size() && rows[rank] == row ? rank : kNone);
    }
    const Range members = random_range(random, rows.size());
    Numbers seen;
    set.for_each(members, [&](uint64_t row) { seen.push_back(row); });
    ASSERT_EQ(seen, Numbers(rows.begin() + members.begin, rows.begin() + members.end));
  });
}

}  // namespace
}  // namespace zipgraph::layout
