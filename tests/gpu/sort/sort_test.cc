#include "gpu/sort/sort.h"

#include <algorithm>
#include <span>

#include "gpu/sort/chunked_sort.h"
#include "tests/support/files.h"
#include "tests/support/property.h"

namespace zipgraph::test {
namespace {

// Makes keys whose words are constant, narrow, skewed or uniform.
template <typename K>
std::vector<K> random_keys(Random& random, uint64_t count) {
  std::vector<K> keys(count);
  for (size_t word = 0; word < sizeof(K) / sizeof(uint64_t); ++word) {
    const uint64_t base = random.bits();
    const uint64_t mask =
        random.one_in(4) ? 0 : ~uint64_t{0} >> random.below(64) << random.below(8);
    const bool skewed = random.one_in(2);
    for (K& key : keys) {
      key.words[word] = base ^ (random.bits() >> (skewed ? random.below(64) : 0) & mask);
    }
  }
  return keys;
}

template <typename K>
bool are_equal(const std::vector<K>& left, std::span<const K> right) {
  return std::ranges::equal(left, right, [](const K& a, const K& b) { return !(a < b || b < a); });
}

void check_sort(Random& random, uint64_t count) {
  gpu::with_key_type(1 + random.below(gpu::kMaxKeyWords), [&]<typename K>(K) {
    std::vector<K> keys = random_keys<K>(random, count);
    std::vector<K> want = keys;
    std::sort(want.begin(), want.end());
    Budget budget;
    gpu::sort({gpu::cpu_device(), budget}, Span<K>{keys.data(), keys.size()});
    ASSERT_TRUE(are_equal<K>(want, keys));
  });
}

TEST(RadixSort, EqualsTheLibrarysOnFewKeys) {
  check_property(200, [](Random& random) { check_sort(random, random.length(5000)); });
}

TEST(RadixSort, EqualsTheLibrarysPastTheLocalSort) {
  check_property(8, [](Random& random) { check_sort(random, 140'000); });
}

TEST(ChunkedSort, MergesRunsThroughFiles) {
  const TempDirectory directory;
  check_property(60, [&](Random& random) {
    const auto key_words = static_cast<unsigned>(1 + random.below(gpu::kMaxKeyWords));
    gpu::with_key_type(key_words, [&]<typename K>(K) {
      std::vector<K> want = random_keys<K>(random, random.length(3000));
      ScratchSpace space(directory.path(), random.one_in(2) ? 0 : Budget::kUnlimited);
      ScratchVector<uint64_t> words(space);
      for (const K& key : want) words.append(key.words);
      Budget budget;
      gpu::sort_in_chunks({gpu::cpu_device(), budget}, words, key_words, space,
                          random.length(20'000));
      std::sort(want.begin(), want.end());
      ASSERT_TRUE(
          are_equal<K>(want, {reinterpret_cast<K*>(words.data()), words.size() / key_words}));
    });
  });
}

}  // namespace
}  // namespace zipgraph::test
