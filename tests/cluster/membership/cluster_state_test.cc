#include "cluster/membership/cluster_state.h"

#include <algorithm>

#include "tests/support/property.h"

namespace zipgraph::cluster {
namespace {

void arrive(ClusterState& cluster_state) {
  cluster_state.placement = cluster_state.plan();
  for (auto& [id, member] : cluster_state.members) member.shards.clear();
  for (uint32_t shard = 0; shard < cluster_state.shards; ++shard) {
    for (const ServerId id : cluster_state.placement[shard])
      cluster_state.members[id].shards[shard] = 0;
  }
}

uint64_t copies_needed(const ClusterState& cluster_state) {
  const Placement planned = cluster_state.plan();
  uint64_t count = 0;
  for (uint32_t shard = 0; shard < cluster_state.shards; ++shard) {
    for (const ServerId id : planned[shard])
      count += cluster_state.members.at(id).shards.contains(shard) ? 0 : 1;
  }
  return count;
}

TEST(ClusterState, PlansAreEvenAndSteadyAndAJoinerTakesOnlyItsShare) {
  test::check_property(60, [](test::Random& random) {
    ClusterState cluster_state{static_cast<uint32_t>(1 + random.length(40)),
                               static_cast<uint32_t>(1 + random.below(3))};
    for (int event = 0; event < 12; ++event) {
      const bool joins = cluster_state.members.size() < 2 || !random.one_in(3);
      if (joins) {
        cluster_state.members[random.bits()];
      } else {
        cluster_state.members.erase(
            std::next(cluster_state.members.begin(), random.below(cluster_state.members.size())));
      }
      const uint64_t replicas =
          std::min<uint64_t>(cluster_state.replicas, cluster_state.members.size());
      const uint64_t share =
          divide_up(cluster_state.shards * replicas, cluster_state.members.size());
      ASSERT_TRUE(!joins || copies_needed(cluster_state) <= share);
      arrive(cluster_state);
      ASSERT_EQ(cluster_state.plan(), cluster_state.placement);
      for (uint32_t shard = 0; shard < cluster_state.shards; ++shard) {
        ASSERT_EQ(cluster_state.placement[shard].size(), replicas);
        ASSERT_EQ(cluster_state.holders(shard).size(), replicas);
      }
      for (const auto& [id, member] : cluster_state.members) {
        ASSERT_LE(member.shards.size(), share);
        ASSERT_GE(member.shards.size() + 1, share);
      }
    }
  });
}

TEST(ClusterState, ACopyIsKeptUntilTheShardIsSafeWhereItIsPlaced) {
  ClusterState cluster_state{.shards = 1, .replicas = 2, .trimmed = {5, 5}, .placement = {{2, 3}}};
  cluster_state.members = {{1, {.shards = {{0, 9}}}}, {2, {.shards = {{0, 9}}}}, {3, {}}};
  EXPECT_FALSE(cluster_state.can_drop_copy(0, 1));
  cluster_state.members[3].shards[0] = 4;  // A power cut would leave it behind the log.
  EXPECT_FALSE(cluster_state.can_drop_copy(0, 1));
  cluster_state.members[3].shards[0] = 5;
  EXPECT_TRUE(cluster_state.can_drop_copy(0, 1));
  EXPECT_FALSE(cluster_state.can_drop_copy(0, 2));
  cluster_state.placement = {{2}};  // This placement dates from when only one server was left.
  EXPECT_FALSE(cluster_state.can_drop_copy(0, 1));
}

TEST(ClusterState, TheLogIsTrimmedOnlyAsFarAsEnoughReplicasHaveIt) {
  ClusterState cluster_state{.shards = 2, .replicas = 2, .head = {100, 100}, .trimmed = {10, 10}};
  cluster_state.members = {{1, {.shards = {{0, 90}, {1, 80}}, .floor = 100}},
                           {2, {.shards = {{0, 70}, {1, 95}}, .floor = 100}}};
  EXPECT_EQ(cluster_state.trimmable(), 70U);
  cluster_state.members[3] = {.floor = 60};  // Server 3 is copying a shard at that position.
  EXPECT_EQ(cluster_state.trimmable(), 60U);
  cluster_state.members.erase(2);
  EXPECT_EQ(cluster_state.trimmable(), 10U);
  cluster_state.head.bytes = SharedLog::kMaxBytes / 2;
  EXPECT_EQ(cluster_state.trimmable(), 60U);
  cluster_state.members[1].shards.erase(1);
  EXPECT_EQ(cluster_state.trimmable(), 10U);
}

}  // namespace
}  // namespace zipgraph::cluster
