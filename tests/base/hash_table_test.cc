#include "base/hash_table.h"

#include <map>

#include "tests/support/property.h"

namespace zipgraph {
namespace {

struct Entry {
  uint64_t key = 0;  // Zero in a free slot.
  uint64_t value = 0;

  bool is_free() const { return key == 0; }
};

TEST(HashTable, AgreesWithAMap) {
  test::check_property(200, [](test::Random& random) {
    // With few hashes, probes run long and wrap around the end of the table.
    const uint64_t hash_count = random.one_in(2) ? 3 : kNone;
    const auto hash_of = [&](const Entry& entry) { return ~hash_word(entry.key % hash_count); };
    HashTable<Entry> table(std::vector<Entry>(2));
    std::map<uint64_t, uint64_t> expected;

    for (uint64_t steps = random.length(400); steps != 0; --steps) {
      const Entry entry = {1 + random.below(200), random.bits()};
      const uint64_t place =
          table.find(hash_of(entry), [&](const Entry& other) { return other.key == entry.key; });
      ASSERT_EQ(table[place].is_free(), !expected.contains(entry.key));
      ASSERT_EQ(table[place].value, expected[entry.key]);
      table.set(place, entry);
      expected[entry.key] = entry.value;
      ASSERT_EQ(table.is_crowded(), 2 * expected.size() > table.slot_count());
      if (table.is_crowded()) table.rehash(std::vector<Entry>(2 * table.slot_count()), hash_of);
    }

    std::map<uint64_t, uint64_t> visited;
    table.for_each([&](const Entry& entry) { visited[entry.key] += entry.value; });
    EXPECT_EQ(visited, expected);
  });
}

}  // namespace
}  // namespace zipgraph
