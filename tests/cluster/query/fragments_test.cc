#include "query/match.h"
#include "tests/cluster/client.h"

namespace zipgraph::cluster {
namespace {

// Returns the operators' names, each with its inputs and branches in brackets.
std::string outline_of(const query::Plan& plan) {
  std::string text = plan.name + "(";
  for (const query::Plan& input : plan.inputs) text += outline_of(input);
  return text + ")";
}

TEST(Fragments, ShardsAggregateTheirOwnRows) {
  test::TestCluster servers(2, 3, 1);
  test::Client client(servers[0]);
  client.rows("UNWIND range(1, 30) AS i CREATE (:N {parity: i % 2, i: i})");
  const std::string text = "MATCH (n:N) RETURN n.parity AS p, sum(n.i), avg(n.i) ORDER BY p";
  EXPECT_THAT(outline_of(client.run("EXPLAIN " + text).plan.value()),
              ::testing::HasSubstr("aggregate(exchange(partial_aggregate("));
  EXPECT_THAT(client.rows(text), ::testing::ElementsAre("0 | 240 | 16.0", "1 | 225 | 15.0"));
}

TEST(Fragments, APatternIsCountedAlthoughItsEdgesExceedTheMemory) {
  constexpr uint64_t kNodes = 1500;
  constexpr uint64_t kDegree = 16;
  // This cannot hold the numbers of each edge's two ends.
  constexpr uint64_t kMemoryBytes = kNodes * kDegree * 2 * sizeof(NodeNumber) - 1;
  test::TestCluster servers(2, 3, 1);
  servers[0].write({}, [&](Transaction& transaction) {
    for (uint64_t node = 0; node < kNodes; ++node) {
      for (uint64_t ahead = 1; ahead <= kDegree; ++ahead)
        transaction.add_edge({std::to_string(node), "to", std::to_string((node + ahead) % kNodes)});
    }
  });

  constexpr uint64_t kMatches = kNodes * kDegree * kDegree;
  Budget budget(Budget::Clock::time_point::max(), kMemoryBytes);
  const auto graph = servers[1].latest();
  const query::Path step = query::parse_path("to");
  const query::Conjunction pattern{{{"a", step, "b"}, {"b", step, "c"}}};
  EXPECT_EQ(query::MatchSearch(graph->workspace({gpu::cpu_device(), budget}), {pattern}).count(),
            kMatches);
  test::Client client(servers[1], {.memory_bytes = kMemoryBytes});
  EXPECT_EQ(client.row("MATCH ()-[:to]->()-[:to]->() RETURN count(*)"), std::to_string(kMatches));
}

TEST(Fragments, ShardsSortByPropertiesButNotByElements) {
  test::TestCluster servers(2, 3, 1);
  test::Client client(servers[0]);
  client.rows("UNWIND range(1, 30) AS i CREATE (:N {i: i})-[:to {i: i}]->()");
  const auto outline = [&](const std::string& text) {
    return outline_of(client.run("EXPLAIN " + text).plan.value());
  };
  EXPECT_THAT(outline("MATCH (n:N) RETURN n.i AS i ORDER BY i LIMIT 3"),
              ::testing::HasSubstr("exchange(top("));
  EXPECT_THAT(outline("MATCH (n:N) RETURN min(n.i)"), ::testing::HasSubstr("partial_aggregate"));
  EXPECT_THAT(outline("MATCH (n:N) RETURN min([n])"),
              ::testing::Not(::testing::HasSubstr("partial_aggregate")));

  for (const char* key : {"r", "b", "[b]"}) {
    const std::string sorted = fmt::format("MATCH (:N)-[r]->(b) WITH r, b ORDER BY {} ", key);
    std::vector<std::string> paged;
    for (int skip = 0; skip < 30; skip += 3)
      std::ranges::copy(client.rows(fmt::format("{} SKIP {} LIMIT 3 RETURN r.i", sorted, skip)),
                        std::back_inserter(paged));
    EXPECT_EQ(paged, client.rows(sorted + "RETURN r.i")) << key;
  }
}

TEST(Fragments, APageHoldsNoProductOfAHubsEdges) {
  test::TestCluster servers(2, 3, 1);
  test::Client(servers[0])
      .rows("CREATE (h:Hub) WITH h UNWIND range(1, 1000) AS i CREATE (h)-[:to {i: i}]->(h)");
  test::Client client(servers[1], {.memory_bytes = 4 << 20});
  EXPECT_EQ(client.row("MATCH (h:Hub)-[r]->(), (h)-[s]->() RETURN r.i + s.i > 2 LIMIT 1"), "true");
  EXPECT_EQ(client.row(
                "MATCH ()-[r]->() WITH collect(r) AS all RETURN reduce(s = 0, r IN all | s + r.i)"),
            "500500");
}

}  // namespace
}  // namespace zipgraph::cluster
