#include "cluster/query/remote_names.h"

#include "tests/support/property.h"

namespace zipgraph::cluster {
namespace {

TEST(RemoteNames, AnEdgeHasOneNumberThatGivesItsPartsBack) {
  test::check_property(100, [](test::Random& random) {
    Budget budget;
    RemoteNames names(budget);
    // Most parts are small, and the others are next to a power of two.
    const auto part = [&](uint64_t bits) {
      return random.one_in(3) ? (uint64_t{1} << random.below(bits)) - random.below(2)
                              : random.below(3);
    };
    std::map<RemoteNames::EdgeParts, uint64_t> numbers;
    for (int i = 0; i < 200; ++i) {
      const RemoteNames::EdgeParts parts{part(32), part(16), part(32), part(64)};
      const uint64_t number = names.edge(parts);
      ASSERT_EQ(numbers.try_emplace(parts, number).first->second, number);
    }
    for (const auto& [parts, number] : numbers) ASSERT_EQ(names.parts_of(number), parts);
  });
}

TEST(RemoteNames, AnEdgesNumberGivesItsIdBack) {
  Budget budget;
  RemoteNames names(budget);
  std::map<uint64_t, EdgeId> ids;
  for (uint64_t i = 0; i < 600; ++i) {
    const EdgeId id{std::to_string(i % 7), fmt::format("type{}", i / 2), "Берёза", i % 40};
    ASSERT_TRUE(ids.emplace(names.edge(id), id).second);
  }
  for (const auto& [number, id] : ids) EXPECT_EQ(names.id_of_edge(number), id);
  EXPECT_EQ(names.node_count(), 8U);
}

}  // namespace
}  // namespace zipgraph::cluster
