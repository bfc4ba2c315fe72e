#include "cluster/query/pending.h"

#include "tests/engine/model_graph.h"

namespace zipgraph::cluster {
namespace {

// Returns effects as they are after each write of a transaction, starting with none.
std::vector<std::string> growing_effects(test::Random& random, const Snapshot& start) {
  Transaction transaction(start);
  std::vector<std::string> steps(1);
  const auto id = [&] { return std::to_string(random.below(6)); };
  for (int64_t step = 0; step < 12; ++step) {
    if (random.one_in(4)) {
      transaction.delete_node(id());
    } else if (random.one_in(2)) {
      transaction.put_node({id(), {}, {{"step", step}}});
    } else {
      transaction.add_edge({id(), "to", id()});
    }
    steps.push_back(transaction.effects());
  }
  return steps;
}

std::pair<std::vector<std::optional<Node>>, uint64_t> contents_of(const Snapshot& shard) {
  std::vector<std::optional<Node>> nodes;
  for (int id = 0; id < 6; ++id)
    nodes.push_back(read_node(test::context(), shard, std::to_string(id)));
  return {nodes, shard.edge_count()};
}

TEST(PendingEffects, GiveWhatApplyingThemWholeGives) {
  test::check_property(100, [](test::Random& random) {
    constexpr uint32_t kShards = 3;
    const auto committed = std::make_shared<const Snapshot>();
    const std::vector<std::string> steps[] = {growing_effects(random, *committed),
                                              growing_effects(random, *committed)};
    PendingSender senders[2];
    std::optional<PendingStates> servers[2];
    for (int request = 0; request < 40; ++request) {
      const uint64_t server = random.below(2);
      if (!servers[server] || random.one_in(10)) servers[server].emplace();
      const uint64_t transaction = random.below(2);
      const std::string& effects = random.pick(steps[transaction]);
      const Shard shard{static_cast<uint32_t>(random.below(kShards)), kShards};
      const auto send = [&] {
        return servers[server]->apply(senders[transaction].part_for(server, effects), shard,
                                      committed);
      };
      std::shared_ptr<const Snapshot> got;
      try {
        got = send();
      } catch (const Error& error) {
        ASSERT_EQ(error.code(), ErrorCode::conflict);
        senders[transaction].forget(server);
        got = send();
      }
      Transaction twin(*committed);
      shard.apply(effects, twin);
      ASSERT_EQ(contents_of(*got), contents_of(twin.snapshot()));
    }
  });
}

TEST(PendingEffects, AreSentToEachServerOnce) {
  PendingSender sender;
  EXPECT_EQ(sender.part_for(1, "abc").rest, "abc");
  EXPECT_EQ(sender.part_for(1, "abcde").rest, "de");
  const PendingPart shorter = sender.part_for(1, "ab");
  EXPECT_EQ(shorter.rest, "");
  EXPECT_EQ(shorter.size(), 2U);
  EXPECT_EQ(sender.part_for(1, "abcdef").rest, "f");
  EXPECT_EQ(sender.part_for(2, "abcdef").rest, "abcdef");
  EXPECT_TRUE(test::fails_with(ErrorCode::conflict, "no longer keeps", [&] {
    PendingStates().apply(sender.part_for(1, "abcdefg"), {}, std::make_shared<const Snapshot>());
  }));
  sender.forget(1);
  EXPECT_EQ(sender.part_for(1, "abcdefg").rest, "abcdefg");
}

}  // namespace
}  // namespace zipgraph::cluster
