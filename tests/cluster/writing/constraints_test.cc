#include <barrier>
#include <thread>

#include "cluster/shards/shard_set.h"
#include "tests/cluster/client.h"
#include "tests/engine/model_graph.h"

namespace zipgraph::cluster {
namespace {

using test::Client;
using test::id_on_shard;
using test::TestCluster;

constexpr const char* kUniqueMails =
    "CREATE CONSTRAINT mails FOR (u:User) REQUIRE u.mail IS UNIQUE";

Node user(std::string id, Value mail) {
  return {std::move(id), {"User"}, {{"mail", std::move(mail)}}};
}

Edge sale(std::string source, std::string target, Properties properties) {
  Edge edge{std::move(source), "sold", std::move(target)};
  edge.properties = std::move(properties);
  return edge;
}

void write_node(Cluster& server, const Node& node) {
  server.write({{node.id}}, [&](Transaction& transaction) { transaction.put_node(node); });
}

void write_edge(Cluster& server, const Edge& edge) {
  server.write({}, [&](Transaction& transaction) { transaction.add_edge(edge); });
}

::testing::AssertionResult breaks(std::string_view name, const std::function<void()>& write) {
  return test::fails_with(ErrorCode::conflict, name, write);
}

class ShardedConstraints : public ::testing::Test {
 protected:
  // Each statement goes through the next server.
  std::vector<std::string> run(std::string_view text) { return Client(servers_.any()).rows(text); }

  TestCluster servers_{3, 4};
  const std::string a_ = id_on_shard(0, 4);
  const std::string b_ = id_on_shard(1, 4);
  const std::string c_ = id_on_shard(2, 4);
  const std::string d_ = id_on_shard(3, 4);
};

TEST_F(ShardedConstraints, BindNodes) {
  const std::string named = "CREATE CONSTRAINT named FOR (u:User) REQUIRE u.mail IS NOT NULL";
  write_node(servers_.any(), user(a_, int64_t{1}));
  write_node(servers_.any(), user(b_, 1.0));
  write_node(servers_.any(), {c_, {"User"}});
  write_edge(servers_.any(), {a_, "knows", d_});  // A stub must not count as a second node.
  EXPECT_TRUE(breaks("mails", [&] { run(kUniqueMails); }));
  EXPECT_TRUE(breaks("named", [&] { run(named); }));
  EXPECT_THAT(run("SHOW CONSTRAINTS"), ::testing::IsEmpty());
  write_node(servers_.any(), user(b_, int64_t{2}));
  write_node(servers_.any(), user(c_, int64_t{3}));
  run(kUniqueMails);
  run(named);

  for (size_t server = 0; server < servers_.size(); ++server) {
    EXPECT_TRUE(breaks("mails", [&] { write_node(servers_[server], user(d_, 1.0)); }));
    EXPECT_TRUE(breaks("named", [&] { write_node(servers_[server], {d_, {"User"}}); }));
  }
  EXPECT_TRUE(breaks("mails", [&] {
    servers_.any().write({{a_, d_}}, [&](Transaction& transaction) {
      for (const std::string& id : {a_, d_}) transaction.put_node(user(id, int64_t{9}));
    });
  }));
  EXPECT_TRUE(breaks("mails", [&] { run("CREATE (:User {mail: 2})"); }));
  EXPECT_TRUE(breaks("mails", [&] { run("MATCH (u:User) SET u.mail = 7"); }));
  EXPECT_TRUE(breaks("named", [&] { run("CREATE (:User)"); }));
  EXPECT_TRUE(breaks("named", [&] { run("MATCH (u:User {mail: 3}) REMOVE u.mail"); }));

  // Values may change places within one statement, and a node may keep its own.
  run("MATCH (u:User) SET u.mail = u.mail % 3 + 1");
  write_node(servers_.any(), user(a_, int64_t{2}));
  EXPECT_THAT(run("MATCH (u:User) RETURN u.mail ORDER BY u.mail"),
              ::testing::ElementsAre("1", "2", "3"));
  run("DROP CONSTRAINT mails");
  for (size_t server = 0; server < servers_.size(); ++server)
    write_node(servers_[server], user(d_, int64_t{1}));
}

TEST_F(ShardedConstraints, BindEdges) {
  const std::string bills = "CREATE CONSTRAINT bills FOR ()-[s:sold]-() REQUIRE s.bill IS UNIQUE";
  const std::string billed =
      "CREATE CONSTRAINT billed FOR ()-[s:sold]-() REQUIRE s.bill IS NOT NULL";
  const Properties first = {{"bill", int64_t{1}}};
  write_edge(servers_.any(), sale(a_, b_, first));
  write_edge(servers_.any(), sale(c_, d_, first));
  write_edge(servers_.any(), sale(d_, a_, {}));
  EXPECT_TRUE(breaks("bills", [&] { run(bills); }));
  EXPECT_TRUE(breaks("billed", [&] { run(billed); }));
  run(fmt::format("MATCH (n)-[s:sold]->() WHERE elementId(n) <> '{}' DELETE s", a_));
  // The edge that is left has a mirror, which must not count as a second edge.
  run(bills);
  run(billed);

  EXPECT_TRUE(breaks("bills", [&] { write_edge(servers_.any(), sale(c_, d_, first)); }));
  EXPECT_TRUE(breaks("bills", [&] { write_edge(servers_.any(), sale(a_, b_, first)); }));
  EXPECT_TRUE(breaks("billed", [&] { write_edge(servers_.any(), sale(c_, d_, {})); }));
  EXPECT_TRUE(breaks("bills", [&] { run("CREATE ()-[:sold {bill: 1}]->()"); }));
  EXPECT_TRUE(breaks("billed", [&] { run("MATCH ()-[s:sold]->() REMOVE s.bill"); }));
  write_edge(servers_.any(), sale(c_, d_, {{"bill", int64_t{2}}}));
  run("MATCH ()-[s:sold]->() SET s.bill = 3 - s.bill");
  EXPECT_THAT(run("MATCH ()-[s:sold]->() RETURN s.bill ORDER BY s.bill"),
              ::testing::ElementsAre("1", "2"));
}

TEST_F(ShardedConstraints, LeaveOneOfRacingInserts) {
  constexpr int kKeys = 8;
  run(kUniqueMails);
  std::array<std::atomic<int>, kKeys> winners{};
  std::barrier start(3);
  const auto insert_all = [&](int server) {
    Client client(servers_[server]);
    for (int key = 0; key < kKeys; ++key) {
      start.arrive_and_wait();
      try {
        if ((server + key) % 2 == 0) {
          client.rows(fmt::format("CREATE (:User {{mail: {}}})", key));
        } else {
          write_node(servers_[server], user(fmt::format("{}-{}", server, key), int64_t{key}));
        }
        ++winners.at(key);
      } catch (const Error& error) {
        EXPECT_EQ(error.detail(), "constraint_violated") << error.what();
      }
    }
  };
  {
    std::vector<std::jthread> threads;
    for (int server = 0; server < 3; ++server) threads.emplace_back(insert_all, server);
  }
  for (const std::atomic<int>& count : winners) EXPECT_EQ(count.load(), 1);
  EXPECT_EQ(run("MATCH (u:User) RETURN count(u), count(DISTINCT u.mail)").at(0),
            fmt::format("{0} | {0}", kKeys));
}

TEST(CopiedConstraints, ReachAJoinerAndABackup) {
  TestCluster servers(1, 2, 1);
  Client(servers[0]).rows(kUniqueMails);
  write_node(servers[0], user(id_on_shard(0, 2), int64_t{1}));
  // Once the log is trimmed, a joiner cannot learn the constraint from it.
  test::wait_until([&] { return servers[0].report().log_bytes == 0; });
  servers.start(1);
  servers.settle();
  EXPECT_EQ(servers[1].databases().at(0)->snapshot()->constraints().size(), 1U);
  EXPECT_TRUE(
      breaks("mails", [&] { write_node(servers[1], user(id_on_shard(1, 2), int64_t{1})); }));

  const test::TempDirectory directory;
  const ShardDirectory backup(directory / "backup");
  servers[1].backup(backup.path());
  for (uint32_t shard = 0; shard < 2; ++shard) {
    const Database copy(backup.path_of(shard), OpenMode::read_only);
    ASSERT_EQ(copy.snapshot()->constraints().size(), 1U);
    EXPECT_EQ(copy.snapshot()->constraints()[0].name, "mails");
  }
}

}  // namespace
}  // namespace zipgraph::cluster
