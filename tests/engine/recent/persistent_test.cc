#include <map>
#include <set>

#include "engine/recent/deletion_bitmap.h"
#include "engine/recent/patricia_trie.h"
#include "tests/support/property.h"

namespace zipgraph {
namespace {

using test::Random;

void expect_same(const PatriciaTrie<int>& trie, const std::map<std::string, int>& map,
                 const std::string& key) {
  ASSERT_EQ(trie.size(), map.size());
  const uint64_t rank = std::distance(map.begin(), map.lower_bound(key));
  ASSERT_EQ(trie.rank(key), rank);
  ASSERT_EQ(trie.find(key) != nullptr, map.contains(key));
  std::vector<int> want;
  for (const auto& [other, value] : map) {
    if (other.starts_with(key)) want.push_back(value);
  }
  std::vector<int> got;
  trie.for_each(trie.starting_with(key), [&](int value) { got.push_back(value); });
  ASSERT_EQ(got, want);
  if (rank == map.size()) return;
  ASSERT_EQ(trie.at(rank), map.lower_bound(key)->second);
}

TEST(PatriciaTrie, EveryCopyAgreesWithAMap) {
  test::check_property(100, [](Random& random) {
    const auto key = [&] { return random.text(random.below(5), std::string_view("\0\1a\xff", 4)); };
    std::vector<std::pair<PatriciaTrie<int>, std::map<std::string, int>>> versions(1);
    for (int step = static_cast<int>(random.length(400)); step > 0; --step) {
      if (random.one_in(20)) versions.push_back(random.pick(versions));
      auto& [trie, map] = versions[random.below(versions.size())];
      const std::string chosen = key();
      if (random.one_in(3)) {
        trie.erase(chosen);
        map.erase(chosen);
      } else {
        trie.assign(chosen, std::make_shared<int>(map[chosen] = step));
      }
      const auto& other = random.pick(versions);
      expect_same(other.first, other.second, key());
    }
  });
}

TEST(PatriciaTrie, HoldsKeysThatDifferAtEveryBit) {
  PatriciaTrie<int> trie;
  for (int size = 1; size <= 500; ++size) {
    for (int bit = 0; bit < 8; ++bit) {
      trie.assign(std::string(size, '\0') + static_cast<char>(0x80 >> (7 - bit)),
                  std::make_shared<int>(size));
    }
  }
  EXPECT_EQ(trie.at(0), 500);
  EXPECT_EQ(trie.size(), 4000U);
}

TEST(DeletionBitmap, EveryCopyAgreesWithASet) {
  test::check_property(100, [](Random& random) {
    const auto number = [&] {
      return random.below(uint64_t{1} << random.pick(std::array{7, 11, 15, 40}));
    };
    std::vector<std::pair<DeletionBitmap, std::set<uint64_t>>> versions(1);
    for (uint64_t step = random.length(400); step > 0; --step) {
      if (random.one_in(20)) versions.push_back(random.pick(versions));
      auto& changed = versions[random.below(versions.size())];
      changed.first.insert(*changed.second.insert(number()).first);
      const auto& [bitmap, set] = random.pick(versions);
      const uint64_t begin = number();
      const Range range = {begin, random.one_in(4) ? kNone : begin + number()};
      const std::vector<uint64_t> want(set.lower_bound(range.begin), set.lower_bound(range.end));
      std::vector<uint64_t> got;
      bitmap.for_each(range, [&](uint64_t member) { got.push_back(member); });
      ASSERT_EQ(got, want);
      ASSERT_EQ(bitmap.count(range), want.size());
      ASSERT_EQ(bitmap.contains(begin), set.contains(begin));
      ASSERT_EQ(bitmap.size(), set.size());
    }
  });
}

}  // namespace
}  // namespace zipgraph
