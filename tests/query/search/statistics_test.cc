#include "query/statistics.h"

#include "tests/query/search/world.h"

namespace zipgraph::query {
namespace {

using test::context;

// Node 0 follows every other, and each of those follows one. A quarter of the nodes are fresh.
void fill(test::World& world, int64_t nodes) {
  for (const auto& [first, end] :
       {std::pair<int64_t, int64_t>(0, nodes * 3 / 4), {nodes * 3 / 4, nodes}}) {
    world.database->flush();
    world.database->write([&](Transaction& transaction) {
      for (int64_t i = first; i < end; ++i) {
        const std::string id = std::to_string(i);
        Node node{id, {i % 4 == 0 ? "Few" : "Most"}, {{"serial", i}}};
        if (i % 2 == 0) node.properties["town"] = std::to_string(i % 20);
        transaction.put_node(node);
        if (i == 0) continue;
        transaction.add_edge({"0", "follows", id, 0, {{"weight", i % 3}}});
        transaction.add_edge({id, "follows", std::to_string(i - 1)});
      }
    });
  }
}

void expect_estimates(int64_t size, double tolerance) {
  test::World world;
  fill(world, size);
  const auto snapshot = world.database->snapshot();
  Statistics statistics(context(), *snapshot);
  const auto nodes = static_cast<double>(size);
  const double edges = 2 * (nodes - 1);
  const auto expect_about = [&](const char* what, double got, double want) {
    EXPECT_NEAR(got, want, want * tolerance) << what;
  };
  EXPECT_EQ(statistics.edges("follows"), 2 * (size - 1));
  expect_about("label", statistics.nodes("Few"), nodes / 4);
  const Statistics::Degrees out = statistics.degrees("follows", Direction::out);
  expect_about("sources", out.nodes, nodes);
  expect_about("mean", out.mean, edges / nodes);
  expect_about("mean by edge", out.mean_by_edge, nodes / 2);
  expect_about("mean in", statistics.degrees("follows", Direction::in).mean, edges / nodes);
  expect_about("mean both", statistics.degrees("follows", Direction::both).mean, 2 * edges / nodes);
  expect_about("serials", statistics.values(false, "serial").distinct, nodes);
  expect_about("with a town", statistics.values(false, "town").count, nodes / 2);
  expect_about("towns", statistics.values(false, "town").distinct, 10);
  expect_about("weights", statistics.values(true, "weight").distinct, 3);

  EXPECT_EQ(statistics.nodes("None") + statistics.degrees("none", Direction::in).nodes +
                statistics.values(true, "none").count,
            0);
}

TEST(Statistics, AreExactOnASmallGraph) { expect_estimates(200, 1e-9); }
TEST(Statistics, AreCloseOnALargeOne) { expect_estimates(20'000, 0.2); }

TEST(Statistics, CountLabelsThatAlternateOrAreDeleted) {
  test::World world;
  const auto estimate = [&](const char* label) {
    return Statistics(context(), *world.database->snapshot()).nodes(label);
  };
  world.database->write([](Transaction& transaction) {
    for (int i = 0; i < 6400; ++i)
      transaction.put_node({std::to_string(i), {i % 2 == 0 ? "A" : "B"}});
  });
  EXPECT_NEAR(estimate("B"), 3200, 500);
  world.database->flush();
  world.database->write([](Transaction& transaction) {
    for (int i = 0; i < 6400; i += 2) transaction.delete_node(std::to_string(i));
  });
  EXPECT_EQ(estimate("A"), 0);
  EXPECT_NEAR(estimate("B"), 3200, 500);
}

}  // namespace
}  // namespace zipgraph::query
