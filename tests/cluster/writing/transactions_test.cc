#include "tests/cluster/client.h"
#include "tests/support/property.h"

namespace zipgraph::cluster {
namespace {

// Runs each statement in a transaction of its own, both open at once, and commits them in order.
// Returns whether the second met a conflict.
bool second_conflicts(test::TestCluster& servers, std::string_view first, std::string_view second) {
  test::Client clients[] = {test::Client(servers.any()), test::Client(servers.any())};
  for (test::Client& client : clients) client.session.begin();
  clients[0].rows(first);
  clients[1].rows(second);
  clients[0].session.commit();
  try {
    clients[1].session.commit();
    return false;
  } catch (const Error& error) {
    EXPECT_EQ(error.detail(), "transaction_conflict") << error.what();
    return true;
  }
}

TEST(ShardedTransactions, ConflictJustIfOneChangesWhatTheOtherRead) {
  test::TestCluster servers;
  servers[0].write({}, [](Transaction& transaction) {
    for (uint32_t shard = 0; shard < 2; ++shard) {
      transaction.put_node({test::id_on_shard(shard, 5),
                            {"Doctor"},
                            {{"number", int64_t{shard}}, {"is_on_call", true}}});
    }
    transaction.put_node({"counter", {"Counter"}, {{"value", int64_t{0}}}});
    transaction.put_node({"hub", {"Hub"}});
  });
  test::Client reader(servers[2]);

  const std::string increment = "MATCH (c:Counter) SET c.value = c.value + 1";
  EXPECT_TRUE(second_conflicts(servers, increment, increment)) << "a lost update";
  EXPECT_EQ(reader.row("MATCH (c:Counter) RETURN c.value"), "1");

  const auto leave = [](int number) {
    return fmt::format(
        "MATCH (me:Doctor {{number: {}}}), (other:Doctor {{number: {}}}) WHERE other.is_on_call "
        "SET me.is_on_call = false",
        number, 1 - number);
  };
  EXPECT_TRUE(second_conflicts(servers, leave(0), leave(1))) << "write skew";
  EXPECT_EQ(reader.row("MATCH (d:Doctor) WHERE d.is_on_call RETURN collect(d.number)"), "[1]");

  const std::string book = "MATCH (b:Booking) WITH count(b) AS n WHERE n = 0 CREATE (:Booking)";
  EXPECT_TRUE(second_conflicts(servers, book, book)) << "a phantom node";
  EXPECT_EQ(reader.row("MATCH (b:Booking) RETURN count(b)"), "1");

  const std::string follow = "MATCH (h:Hub) CREATE (:Fan)-[:follows]->(h)";
  EXPECT_FALSE(second_conflicts(servers, follow, follow));
  EXPECT_EQ(reader.row("MATCH (:Hub)<-[f:follows]-() RETURN count(f)"), "2");
  EXPECT_TRUE(second_conflicts(
      servers, follow, "MATCH (h:Hub)<-[f:follows]-() WITH h, count(f) AS n SET h.fans = n"))
      << "a phantom edge";
}

TEST(ShardedTransactions, GeneratedIdsAreDistinctAndSkipChosenOnes) {
  test::TestCluster servers;
  const auto create = [&](size_t server, int count) {
    return test::Client(servers[server])
        .rows(fmt::format("UNWIND range(1, {}) AS i CREATE (n:Made) RETURN elementId(n)", count));
  };
  // The chosen ids lie in the block that the first server has already taken.
  ASSERT_THAT(create(0, 1), ::testing::SizeIs(1));
  Footprint chosen;
  for (uint64_t number = 3; number < 12; ++number) chosen.nodes.push_back(generated_id(number));
  servers[1].write(chosen, [&](Transaction& transaction) {
    for (const std::string& id : chosen.nodes) transaction.put_node({id, {"Chosen"}});
  });
  std::set<std::string> ids;
  for (size_t round = 0; round < 6; ++round)
    std::ranges::copy(create(round % 3, 10), std::inserter(ids, ids.end()));
  EXPECT_EQ(ids.size(), 60U);
  EXPECT_THAT(test::Client(servers[2]).rows("MATCH (n) RETURN labels(n), count(n) AS c ORDER BY c"),
              ::testing::ElementsAre("['Chosen'] | 9", "['Made'] | 61"));
}

TEST(ShardedTransactions, ConflictWithTheDeletionOfAnyNeighbour) {
  test::TestCluster servers(2, 3, 1);
  servers[0].write({}, [](Transaction& transaction) {
    for (int i = 0; i < 300; ++i) transaction.put_node({fmt::format("gone{}", i), {"Gone"}});
    transaction.put_node({"leaf", {"Leaf"}});
    transaction.put_node({"hub", {"Gone"}});
    // The oldest edge comes last, on the second page of the hub's list.
    for (int64_t time = 1; time <= 1100; ++time)
      transaction.add_edge({"hub", "to", time == 1 ? "leaf" : "other", time});
  });
  EXPECT_TRUE(second_conflicts(servers, "MATCH (n:Gone) DETACH DELETE n",
                               "MATCH (l:Leaf)<-[r]-() WITH count(r) AS n CREATE (:Count {n: n})"));
}

}  // namespace
}  // namespace zipgraph::cluster
