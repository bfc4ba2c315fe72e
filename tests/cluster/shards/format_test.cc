#include "cluster/membership/cluster_config.h"
#include "cluster/membership/cluster_state.h"
#include "cluster/shards/shard.h"
#include "cluster/shards/stored_shards.h"
#include "tests/engine/model_graph.h"
#include "tests/support/files.h"

// What a released cluster has stored, on disk and in etcd, must be read for ever. Never change a
// fixture or these bytes once they are released.
namespace zipgraph::cluster {
namespace {

using namespace std::string_literals;

// Each fixture was made by `zipgraph load format-N - --shards 2` from this graph.
void expect_shards_open_whole(const std::string& path) {
  const ShardSet set = ShardDirectory(path).read_set().value();
  EXPECT_EQ(std::tuple(set.shards, set.position, set.next_id), std::tuple(2, 1, 42));
  const StoredShards shards(path, {});
  shards.verify();
  std::map<std::string, Node> nodes;
  std::map<std::string, Edge> edges;
  shards.for_each_node([&](const Node& node) { EXPECT_TRUE(nodes.emplace(node.id, node).second); });
  shards.for_each_edge(
      [&](const Edge& edge) { EXPECT_TRUE(edges.emplace(edge.type, edge).second); });
  EXPECT_EQ(nodes, (decltype(nodes){{"ada", {"ada", {"Person"}, {{"age", int64_t{42}}}}},
                                    {"cy", {"cy"}},
                                    {"41", {"41"}}}));
  EXPECT_EQ(edges, (decltype(edges){{"knows", {"ada", "knows", "cy", 7, {{"km", 2.5}}}},
                                    {"owns", {"cy", "owns", "41"}},
                                    {"sees", {"41", "sees", "ada"}}}));
  for (const auto& [id, node] : nodes) {
    const Database owner(ShardDirectory(path).path_of(shard_of(id, 2)), OpenMode::read_only);
    EXPECT_EQ(read_node(test::context(), *owner.snapshot(), id), node);
  }
}

TEST(ClusterFormat, ShardsOfVersion1OpenWhole) { expect_shards_open_whole(FIXTURES "/format-1"); }
TEST(ClusterFormat, ShardsOfVersion2OpenWhole) { expect_shards_open_whole(FIXTURES "/format-2"); }

TEST(ClusterFormat, IdsKeepTheirShards) {
  EXPECT_EQ(std::tuple(shard_of("ada", 1024), shard_of("7", 1000), shard_of("Person:933", 7)),
            std::tuple(939, 776, 1));
}

TEST(ClusterFormat, WhatIsInEtcdKeepsItsBytes) {
  EXPECT_EQ(encode(LogEntry{{300, 2, 3, 4}, 5, true, "ab"}),
            "\xac\x02\x02\x03\x04\x05\x01\x02"s + "ab");
  EXPECT_EQ(encode(Member{"u", {{1, 2}}, 3, {4}, 5}), "\x01u\x01\x01\x02\x03\x01\x04\x05");
  EXPECT_EQ(encode(Placement{{7, 8}, {}}), "\x02\x02\x07\x08\x00"s);
  EXPECT_EQ(encode(LayerRules{{{LayerOwner::edges, "k", LayerKind::index}, LayerRule::forbidden}}),
            "\x01\x01\x01k\x01\x02");
  EXPECT_EQ(encode(ClusterConfig{1, 2, 3, 4, "s"}), "\x01\x02\x03\x04\x01s");
  EXPECT_EQ(encode(Identity{1, 2}), "\x01\x02");
}

}  // namespace
}  // namespace zipgraph::cluster
