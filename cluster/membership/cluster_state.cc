#include "cluster/membership/cluster_state.h"

#include <algorithm>

namespace zipgraph::cluster {
namespace {

// While a shard lacks a replica, the log is kept in its place, until the log reaches this size.
constexpr uint64_t kMostRetainedLogBytes = SharedLog::kMaxBytes / 3;

bool has(const std::vector<ServerId>& servers, ServerId server) {
  return std::ranges::count(servers, server) != 0;
}

// Computes ClusterState::plan().
class Planner {
 public:
  explicit Planner(const ClusterState& cluster_state)
      : cluster_state_(cluster_state), placement_(cluster_state.placement) {
    placement_.resize(cluster_state.shards);
    for (const auto& [id, member] : cluster_state.members) load_[id] = 0;
    for (std::vector<ServerId>& servers : placement_) {
      std::erase_if(servers, [&](ServerId id) { return !load_.contains(id); });
      for (const ServerId id : servers) ++load_[id];
    }
  }

  Placement plan() && {
    const size_t wanted = std::min<size_t>(cluster_state_.replicas, load_.size());
    for (uint32_t shard = 0; shard < cluster_state_.shards; ++shard) {
      while (placement_[shard].size() < wanted) add_replica(shard);
    }
    while (move_one_shard()) {
    }
    return std::move(placement_);
  }

 private:
  bool holds(ServerId server, uint32_t shard) const {
    return cluster_state_.members.at(server).shards.contains(shard);
  }

  // Places the shard on a server that already has a copy, or else on the least loaded one.
  void add_replica(uint32_t shard) {
    const auto best = std::ranges::min_element(load_, {}, [&](const auto& each) {
      return std::tuple(has(placement_[shard], each.first), !holds(each.first, shard), each.second);
    });
    placement_[shard].push_back(best->first);
    ++best->second;
  }

  // Moves a shard from the fullest server to the emptiest, if they differ by more than one.
  bool move_one_shard() {
    const auto by_load = [](const auto& each) { return each.second; };
    auto& [from, most] = *std::ranges::max_element(load_, {}, by_load);
    auto& [to, least] = *std::ranges::min_element(load_, {}, by_load);
    if (most <= least + 1) return false;
    std::optional<std::tuple<bool, bool, uint32_t>> best;
    for (uint32_t shard = 0; shard < cluster_state_.shards; ++shard) {
      if (!has(placement_[shard], from) || has(placement_[shard], to)) continue;
      const std::tuple each(!holds(to, shard), holds(from, shard), shard);
      best = std::min(best.value_or(each), each);
    }
    std::ranges::replace(placement_[std::get<uint32_t>(best.value())], from, to);
    --most;
    ++least;
    return true;
  }

  const ClusterState& cluster_state_;
  Placement placement_;
  std::map<ServerId, uint64_t> load_;
};

}  // namespace

std::vector<ServerId> ClusterState::holders(uint32_t shard) const {
  std::vector<ServerId> servers;
  for (const auto& [id, member] : members) {
    if (member.shards.contains(shard)) servers.push_back(id);
  }
  return servers;
}

std::vector<ServerId> ClusterState::safe_holders(uint32_t shard) const {
  std::vector<ServerId> servers = holders(shard);
  std::erase_if(servers,
                [&](ServerId id) { return members.at(id).shards.at(shard) < trimmed.position; });
  return servers;
}

bool ClusterState::is_placed_on(uint32_t shard, ServerId server) const {
  return shard < placement.size() && has(placement[shard], server);
}

bool ClusterState::can_drop_copy(uint32_t shard, ServerId server) const {
  if (shard >= placement.size() || is_placed_on(shard, server)) return false;
  const std::vector<ServerId> safe = safe_holders(shard);
  return placement[shard].size() >= replicas &&
         std::ranges::all_of(placement[shard], [&](ServerId id) { return has(safe, id); });
}

uint64_t ClusterState::count_below(uint64_t holders) const {
  uint64_t count = 0;
  for (uint32_t shard = 0; shard < shards; ++shard)
    count += safe_holders(shard).size() < holders ? 1 : 0;
  return count;
}

std::set<uint64_t> ClusterState::pins() const {
  std::set<uint64_t> all;
  for (const auto& [id, member] : members) all.insert(member.pins.begin(), member.pins.end());
  return all;
}

Placement ClusterState::plan() const { return members.empty() ? placement : Planner(*this).plan(); }

uint64_t ClusterState::trimmable() const {
  const uint64_t needed = head.bytes - trimmed.bytes < kMostRetainedLogBytes ? replicas : 1;
  if (count_below(needed) != 0) return trimmed.position;
  uint64_t position = head.position;
  for (const auto& [id, member] : members) {
    position = std::min(position, member.floor);
    for (const auto& [shard, durable] : member.shards) position = std::min(position, durable);
  }
  return std::max(position, trimmed.position);
}

}  // namespace zipgraph::cluster
