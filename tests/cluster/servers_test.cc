#include <set>
#include <thread>

#include "base/mutex.h"
#include "cluster/membership/cluster_config.h"
#include "cluster/shards/local_replicas.h"
#include "engine/files/manifest.h"
#include "http/peer_api.h"
#include "query/writes.h"
#include "tests/cluster/test_cluster.h"
#include "tests/engine/model_graph.h"

namespace zipgraph::cluster {
namespace {

using test::TestCluster;

gpu::Context context() { return {gpu::cpu_device(), test::context().budget}; }

int64_t balance_of(const Node& node) { return node.properties.at("balance").as<int64_t>(); }

void put(Cluster& server, const Node& node) {
  server.write({{node.id}}, [&](Transaction& transaction) { transaction.put_node(node); });
}

uint64_t node_count(Cluster& server) { return server.latest()->count(context(), {}); }

void on_threads(int count, const std::function<void(int)>& work) {
  std::vector<std::jthread> threads;
  for (int thread = 0; thread < count; ++thread) threads.emplace_back(work, thread);
}

TEST(Servers, JoiningAnOlderClusterRaisesItsVersion) {
  Etcd etcd({test::etcd_url()}, {});
  ClusterOptions options;
  options.etcd_prefix = test::new_prefix();
  const std::string key = options.etcd_prefix + "/charter";
  const std::string config = encode(ClusterConfig{1, 2, 3, 1, "secret"});
  std::string old = "ZIPGCLUS";
  put_fixed(old, 1);
  old += config;
  put_fixed(old, checksum(old));
  etcd.run(Etcd::Transaction().put(key, old));
  const test::TempDirectory directory;
  join_cluster(etcd, ShardDirectory(directory.path()), options);
  EXPECT_EQ(etcd.run(Etcd::Transaction().get({key})).found.at(0).at(0).value,
            seal_file("ZIPGCLUS", config));
}

TEST(Servers, TransfersBetweenShardsKeepTheirSumInEveryRead) {
  constexpr int kAccounts = 6;
  TestCluster servers;
  for (int i = 0; i < kAccounts; ++i)
    put(servers.any(), {std::to_string(i), {}, {{"balance", int64_t{0}}}});
  std::array<std::atomic<int64_t>, kAccounts> expected{};
  on_threads(6, [&](int thread) {
    test::Random random(test::seed() + thread, 0);
    Cluster& server = servers[thread % 3];
    for (int i = 0; i < 25; ++i) {
      const std::array accounts = {random.below(kAccounts), random.below(kAccounts)};
      const Footprint footprint{{std::to_string(accounts[0]), std::to_string(accounts[1])}};
      server.write(footprint, [&](Transaction& transaction) {
        for (int64_t change = -7; const std::string& id : footprint.nodes) {
          const Node old = read_node(context(), transaction.snapshot(), id).value();
          transaction.put_node({id, {}, {{"balance", balance_of(old) + (change = -change)}}});
        }
      });
      expected.at(accounts[0]) += 7;
      expected.at(accounts[1]) -= 7;
      int64_t sum = 0;
      for (const auto& item : server.latest()->search(context(), {}, {}, 100).items)
        sum += balance_of(std::get<Node>(item.element));
      EXPECT_EQ(sum, 0);
    }
  });
  for (int i = 0; i < kAccounts; ++i) {
    EXPECT_EQ(balance_of(*servers.any().latest()->node(context(), std::to_string(i), {})),
              expected.at(i));
  }
}

TEST(Servers, NewIdsAreDistinctAndSkipThoseInUse) {
  TestCluster servers;
  servers[0].write({}, [](Transaction& transaction) {
    for (int id = 3; id < 200; ++id) transaction.put_node({std::to_string(id)});
    transaction.add_edge({"200", "a", "1"});  // create_node() reuses the ids of such empty nodes.
  });
  Mutex mutex;  // Guards `ids` while the threads run.
  std::multiset<int> ids;
  on_threads(6, [&](int thread) {
    for (int i = 0; i < 10; ++i) {
      std::string id;
      servers[thread % 3].write({.reads_counter = true}, [&](Transaction& transaction) {
        id = transaction.create_node({});
      });
      const MutexLock lock(mutex);
      ids.insert(std::stoi(id));
    }
  });
  std::multiset<int> want = {1, 2};
  while (want.size() < 60) want.insert(198 + static_cast<int>(want.size()));
  EXPECT_EQ(ids, want);
}

TEST(Servers, AWriteThatFailsOnAnOldPositionIsTriedOnTheLatest) {
  TestCluster servers;
  for (int i = 0; i < 20; ++i) {
    const std::string id = std::to_string(i);
    put(servers[0], {id});
    servers[1].write({{id}}, [&](Transaction& transaction) {
      query::require_node(context(), transaction.snapshot(), id, {});
    });
  }
  EXPECT_EQ(node_count(servers[2]), 20U);
}

TEST(Servers, ABatchLargerThanARequestGetsThroughABusyLog) {
  TestCluster servers;
  const Node large{
      "large", {}, {{"v", Bytes{test::Random(1, 0).bytes(4 * SharedLog::kPartBytes)}}}};
  std::atomic<bool> is_done = false;
  on_threads(3, [&](int thread) {
    while (thread != 0 && !is_done) put(servers[thread], {"large"});
    if (thread != 0) return;
    servers[0].write({{"large", "copy"}}, [&](Transaction& transaction) {
      transaction.put_node({"copy", {}, large.properties});
      EXPECT_TRUE(servers[0].within(transaction)->node(context(), "copy", {})->properties ==
                  large.properties);
    });
    is_done = true;
  });
  EXPECT_TRUE(servers[1].latest()->node(context(), "copy", {})->properties == large.properties);
}

TEST(Servers, APositionStaysReadableWhileAnyServerPinsIt) {
  TestCluster servers;
  for (int i = 0; i < 10; ++i) put(servers.any(), {std::to_string(i)});
  const auto pinned = servers[0].latest();
  put(servers.any(), {"unpinned"});
  const uint64_t unpinned = *pinned->position() + 1;
  servers[1].write({}, [](Transaction& transaction) {
    for (int i = 0; i < 40; ++i) transaction.put_node({fmt::format("later{}", i)});
  });
  servers[2].compact();
  test::wait_until([&] {
    return test::fails_with(ErrorCode::conflict, "no longer keeps",
                            [&] { servers[1].graph_at(unpinned)->count(context(), {}); });
  });
  EXPECT_EQ(pinned->count(context(), {}), 10U);
  EXPECT_EQ(servers[2].graph_at(*pinned->position())->count(context(), {}), 10U);
  EXPECT_EQ(servers[2].graph_at(unpinned + 100), nullptr);
}

TEST(Servers, APointReadGoesToTheReplicaWithTheShorterQueue) {
  TestCluster servers(2, 1, 2);
  put(servers[0], {"a"});
  const auto requests_for_a_read = [&] {
    const uint64_t before = servers[0].peer_traffic().requests;
    EXPECT_TRUE(servers[0].latest()->node(context(), "a", {}));
    return servers[0].peer_traffic().requests - before;
  };
  const std::function<void(int)> with_queue = [&](int length) {
    if (length == 0) return test::wait_until([&] { return requests_for_a_read() != 0; });
    Budget budget;
    servers[0].answer_shard_request(encode(ShardRequest()), {gpu::cpu_device(), budget},
                                    [&](const auto& /*work*/) { with_queue(length - 1); });
  };
  EXPECT_EQ(requests_for_a_read(), 0U);
  with_queue(3);
  EXPECT_EQ(requests_for_a_read(), 0U);
}

TEST(Servers, ShardsAreCopiedToJoinersAndRepairedAndCatchUp) {
  TestCluster servers(2, 4, 2);
  uint64_t count = 0;
  const auto write_and_trim = [&] {
    for (int i = 0; i < 20; ++i) put(servers.any(), {std::to_string(count++)});
    test::wait_until([&] { return servers.any().report().log_bytes == 0; });
  };
  Footprint receipts;
  for (char key = 'a'; key <= 'z'; ++key) receipts.receipts.emplace_back(1, key);
  servers.any().write({}, [&](Transaction& transaction) {
    for (const std::string& key : receipts.receipts)
      transaction.put_receipt({key, Receipt::Time::max()});
  });
  write_and_trim();
  servers.start(2);
  servers.settle();
  EXPECT_GE(servers[2].databases().size(), 2U);
  servers.stop(0);
  EXPECT_EQ(servers[2].report().servers.size(), 2U);
  EXPECT_EQ(node_count(servers[2]), count);
  write_and_trim();  // Trimming has to wait for the repair.
  servers.start(0);
  EXPECT_EQ(node_count(servers[0]), count);
  servers.settle();
  servers.stop(1);
  EXPECT_EQ(node_count(servers[0]), count);
  Budget unlimited;
  const auto fetched = servers[0].snapshot_for(receipts, unlimited);
  for (const std::string& key : receipts.receipts)
    EXPECT_NE(fetched->receipts().find(key), nullptr);
}

TEST(Servers, ALostShardFailsWhatNeedsItAndNothingElse) {
  TestCluster servers(2, 2, 1);
  // The server that is lost is the one with shard 0.
  const ClusterReport report = servers[0].report();
  const size_t lost =
      report.servers[report.servers[0].is_this_one ? 0 : 1].shards.at(0) == 0 ? 0 : 1;
  Cluster& kept = servers[1 - lost];
  std::string ids[2];
  for (int i = 0; ids[0].empty() || ids[1].empty(); ++i)
    ids[shard_of(std::to_string(i), 2) == 1 ? 0 : 1] = std::to_string(i);
  for (const std::string& id : ids) put(kept, {id});
  test::wait_until([&] { return kept.databases().size() == 1 && kept.report().log_bytes == 0; });
  servers.stop(lost);

  const std::string reason = "no replica of shard 0";
  EXPECT_TRUE(test::fails_with(ErrorCode::unavailable, reason, [&] { node_count(kept); }));
  EXPECT_TRUE(test::fails_with(ErrorCode::unavailable, reason, [&] { put(kept, {ids[1]}); }));
  put(kept, {ids[0], {"Kept"}});
  const query::Selector labelled{{}, query::Condition(query::Filter::label("Kept"))};
  const query::Conjunction pattern{{{"a", query::parse_path("a*"), "b"}},
                                   {{"a", {std::vector{ids[0]}}}, {"b", labelled}}};
  EXPECT_EQ(kept.latest()->match(context(), {pattern})->count(), 1U);
  kept.write({}, [&](Transaction& transaction) { transaction.add_edge({ids[1], "a", ids[0]}); });
  EXPECT_EQ(kept.report().unavailable, 1U);
  test::wait_until([&] { return kept.last_report().unavailable == 1; });
  servers.start(lost);
  servers.settle();
  EXPECT_EQ(kept.latest()->degree(context(), ids[1], {}), 1U);
  EXPECT_EQ(servers[lost].latest()->node(context(), ids[0], {})->labels.size(), 1U);
}

TEST(Servers, APeerWithAnotherProtocolIsToldSo) {
  TestCluster servers(1, 1, 1);
  http::PeerApi api(servers[0], gpu::cpu_device(), uint64_t{1} << 20);
  const std::string authorization = "Bearer " + servers[0].secret();
  const auto ask = [&](std::string_view target) {
    http::StringBody body("");
    net::Scheduler scheduler;
    return api.handle({"POST", target, body, scheduler, {}, authorization}).status;
  };
  EXPECT_EQ(ask("/peer/2/ping"), 200);
  EXPECT_TRUE(test::fails_with(ErrorCode::not_found, "/peer/2/, but was asked for \"/peer/3/ping\"",
                               [&] { ask("/peer/3/ping"); }));
}

}  // namespace
}  // namespace zipgraph::cluster
