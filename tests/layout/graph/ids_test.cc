#include <algorithm>

#include "layout/graph/id_chunk.h"
#include "tests/support/property.h"

namespace zipgraph::layout {
namespace {

using test::Random;

std::string random_id(Random& random) {
  static const std::vector<std::string> kPrefixes = {
      "", "", "", "n", "Person:", std::string("a\0", 2), "\xf0\x9f\x8c\xb2", std::string(300, 'x')};
  std::string id = random.pick(kPrefixes) + random.text(random.below(3) * random.below(3), "ab");
  switch (random.below(5)) {
    case 0:
      return id + "z";
    case 1:
      return id + std::to_string(UINT64_MAX - random.below(3));
    case 2:
      return id + random.text(1 + random.below(24), "0019");
    default:
      return id + std::to_string(random.below(80));
  }
}

TEST(IdChunk, AgreesWithASortedVector) {
  test::check_property(200, [](Random& random) {
    const auto before = [](const std::string& left, const std::string& right) {
      return compare_ids(left, right) < 0;
    };
    std::vector<std::string> ids(random.length(500));
    std::generate(ids.begin(), ids.end(), [&] { return random_id(random); });
    std::sort(ids.begin(), ids.end(), before);
    ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
    IdChunkBuilder builder;
    for (const std::string& id : ids) builder.add(split_id(id));
    Arena arena;
    const IdChunk chunk = builder.finish(arena);
    for (uint64_t i = 0; i < ids.size(); ++i) {
      std::string read;
      chunk.append_to(read, i);
      ASSERT_EQ(read, ids[i]);
      ASSERT_EQ(chunk.equal_range(key_of(split_id(ids[i]))), (Range{i, i + 1}));
    }
    for (int probe = 0; probe < 100; ++probe) {
      const std::string id = random_id(random);
      const auto [begin, end] = std::equal_range(ids.begin(), ids.end(), id, before);
      ASSERT_EQ(chunk.equal_range(key_of(split_id(id))),
                (Range{static_cast<uint64_t>(begin - ids.begin()),
                       static_cast<uint64_t>(end - ids.begin())}))
          << id;
    }
  });
}

}  // namespace
}  // namespace zipgraph::layout
