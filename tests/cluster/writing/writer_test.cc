#include "cluster/log/etcd.h"
#include "tests/cluster/test_cluster.h"
#include "tests/engine/model_graph.h"

namespace zipgraph::cluster {
namespace {

// An append that loses to an earlier head must not be tried again there, and be acknowledged.
TEST(Writer, DoesNotAppendToAnEtcdThatWasRestored) {
  test::TestCluster servers(1, 1, 2);  // The missing replica keeps the log from being trimmed.
  Etcd etcd({test::etcd_url()}, {});
  const auto read_log = [&] {
    const Etcd::Result all =
        etcd.run(Etcd::Transaction().get(Etcd::Keys::under(servers.etcd_prefix() + "/")));
    std::map<std::string, std::string> log;
    for (const Etcd::Entry& entry : all.found.at(0)) {
      if (entry.key.ends_with("/head") || entry.key.find("/log/") != std::string::npos)
        log[entry.key] = entry.value;
    }
    return log;
  };
  const auto add_edge_to = [&](const std::string& target) {
    servers[0].write({}, [&](Transaction& own) { own.add_edge({"a", "to", target}); });
  };
  add_edge_to("kept");
  const std::map<std::string, std::string> backup = read_log();
  add_edge_to("lost");

  Etcd::Transaction restore;
  for (const auto& [key, value] : read_log())
    backup.contains(key) ? restore.put(key, backup.at(key)) : restore.remove({key});
  ASSERT_EQ(servers[0].latest()->degree({gpu::cpu_device(), test::context().budget}, "a", {}), 2U);
  etcd.run(restore);
  EXPECT_TRUE(test::fails_with(ErrorCode::unavailable, "etcd has lost entries",
                               [&] { add_edge_to("refused"); }));
  EXPECT_EQ(read_log(), backup);
}

TEST(Writer, ASlowWriteGetsThroughWhileOthersChangeWhatItReads) {
  test::TestCluster servers(2, 1, 1);
  const auto put = [](Transaction& own, const std::string& id, int64_t value) {
    own.put_node({id, {}, {{"value", value}}});
  };
  const std::jthread rival([&](const std::stop_token& stop) {
    for (int64_t value = 0; !stop.stop_requested();
         std::this_thread::sleep_for(std::chrono::milliseconds(20)))
      servers[1].write({}, [&, next = ++value](Transaction& own) { put(own, "busy", next); });
  });
  EXPECT_NO_THROW(servers[0].write({{"busy"}}, [&](Transaction& own) {
    std::this_thread::sleep_for(std::chrono::milliseconds(2500));  // A claim lasts 2 s.
    put(own, "slow", 1);
  }));
  EXPECT_TRUE(servers[1].latest()->node(test::context(), "slow", {}));
}

}  // namespace
}  // namespace zipgraph::cluster
