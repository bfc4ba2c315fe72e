#include "cluster/cluster.h"

#include <algorithm>

#include "base/names.h"
#include "cluster/membership/admin_command.h"
#include "cluster/membership/replica_manager.h"
#include "cluster/query/sharded_graph.h"
#include "cluster/shards/shard_copy.h"
#include "cluster/writing/writer.h"

namespace zipgraph::cluster {
namespace {

std::unique_ptr<FileLock> claim(const ShardDirectory& directory) {
  directory.directory().create();
  return directory.directory().lock();
}

ClusterReport report_of(const ClusterState& cluster_state, ServerId self) {
  ClusterReport report{.shards = cluster_state.shards,
                       .replicas = cluster_state.replicas,
                       .under_replicated = cluster_state.count_below(cluster_state.replicas),
                       .position = cluster_state.head.position,
                       .trimmed_position = cluster_state.trimmed.position,
                       .log_bytes = cluster_state.head.bytes - cluster_state.trimmed.bytes};
  const Placement planned = cluster_state.plan();
  for (uint32_t shard = 0; shard < cluster_state.shards; ++shard) {
    const std::vector<ServerId> holders = cluster_state.holders(shard);
    if (holders.empty()) ++report.unavailable;
    if (shard >= planned.size() || !std::ranges::is_permutation(holders, planned[shard]))
      ++report.moving;
  }
  for (const auto& [id, member] : cluster_state.members) {
    report.servers.push_back({fmt::format("{:016x}", id), member.url, id == self, member.bytes});
    for (const auto& [shard, durable] : member.shards)
      report.servers.back().shards.push_back(shard);
  }
  return report;
}

}  // namespace

// Each member depends only on those declared before it.
struct Cluster::State {
  State(const std::string& path, ClusterOptions given)
      : options(std::move(given)), directory(path) {}
  ~State() { etcd.stop(); }

  void broadcast(AdminCommand command) {
    command.position = follower.fresh().position;
    broadcast_admin_command(command, *membership.refresh(), peers);
  }

  const ClusterOptions options;
  const ShardDirectory directory;
  const std::unique_ptr<FileLock> lock = claim(directory);
  Etcd etcd{options.etcd_urls, options.etcd_tls};
  const JoinResult joined = join_cluster(etcd, directory, options);
  const SharedLog log{etcd, joined.prefix};
  LogFollower follower{log};
  Membership membership{etcd, log, follower, joined, options};
  Peers peers{options.peer_tls, joined.config.secret};
  LocalReplicas local_replicas{follower, joined.config.shards};
  Router router{membership, local_replicas, peers};
  ReplicaManager replica_manager{directory,      log,   follower, membership,
                                 local_replicas, peers, options};
  Writer writer{log, follower, router, options};

  const Clock::time_point started = Clock::now();
  std::atomic<bool> has_seen_all_shards = false;
};

Cluster::Cluster(const std::string& directory, ClusterOptions options)
    : state_(std::make_unique<State>(directory, std::move(options))) {}

Cluster::~Cluster() = default;

std::shared_ptr<const Snapshot> Cluster::snapshot_for(const Footprint& footprint, Budget& budget) {
  const LogHead head = state_->follower.fresh();
  FetchedReadSet read_set(state_->router.shards_at({head.position}), {gpu::cpu_device(), budget},
                          head.next_id);
  read_set.fetch(footprint);
  read_set.require(footprint);
  return std::make_shared<Snapshot>(read_set.snapshot());
}

void Cluster::submit(const Footprint& footprint, Database::Write write, Database::Done done) {
  state_->writer.submit(footprint, std::move(write), std::move(done));
}

std::shared_ptr<const query::Graph> Cluster::latest() {
  LogFollower& follower = state_->follower;
  const LogHead head = state_->options.reads_locally ? follower.recent() : follower.fresh();
  return sharded_graph(state_->router.shards_at({head.position}), {head.position, head.next_id});
}

std::shared_ptr<const query::Graph> Cluster::within(const Transaction& transaction) {
  return state_->writer.within(transaction);
}

std::shared_ptr<const query::Graph> Cluster::graph_at(uint64_t position) {
  if (position > state_->follower.fresh().position) return nullptr;
  return sharded_graph(state_->router.shards_at({position, {}, ErrorCode::conflict}), {position});
}

void Cluster::flush() { state_->broadcast({AdminCommand::Kind::flush}); }

void Cluster::compact() { state_->broadcast({AdminCommand::Kind::compact}); }

// The rule is kept in etcd too, for the shards that are copied later.
void Cluster::set_layer_rule(const LayerName& layer, LayerRule rule) {
  check_name(layer.owner == LayerOwner::type ? NameKind::type : NameKind::key, layer.name);
  const LayerRule before = state_->membership.set_rule(layer, rule);
  try {
    state_->broadcast({.kind = AdminCommand::Kind::set_layer_rule, .layer = layer, .rule = rule});
  } catch (const Error&) {
    state_->membership.set_rule(layer, before);
    throw;
  }
}

void Cluster::backup(const std::string& destination) {
  const LogHead head = state_->follower.fresh();
  const Membership::Pin pin = state_->membership.pin(head.position);
  const uint32_t shards = state_->joined.config.shards;
  NewShardSet copy(destination);
  Budget unlimited;
  // A server that gives a shard away during the backup keeps this position, while the new holder
  // lacks it. So every server that has held a shard since the start stays a source.
  ClusterState sources = *state_->membership.refresh();
  for (uint32_t shard = 0; shard < shards; ++shard) {
    const std::shared_ptr<const ClusterState> now = state_->membership.cluster_state();
    for (const auto& [id, member] : now->members) {
      sources.members[id].url = member.url;
      sources.members[id].shards.insert(member.shards.begin(), member.shards.end());
    }
    fetch_shard(state_->peers, sources, {shard, head.position}, copy.directory().path_of(shard),
                state_->replica_manager.engine(), unlimited);
  }
  copy.commit(shards, head.position, head.next_id, state_->membership.cluster_state()->rules);
}

std::vector<std::shared_ptr<const Database>> Cluster::databases() const {
  std::vector<std::shared_ptr<const Database>> all;
  for (const auto& [shard, database] : state_->local_replicas.databases()) all.push_back(database);
  return all;
}

// A stopped server keeps its lease for a while, so each member is pinged before its copies are
// counted.
ClusterReport Cluster::report() {
  ClusterState cluster_state = *state_->membership.refresh();
  std::vector<Peers::Call> pings;
  for (const auto& [id, member] : cluster_state.members) {
    if (id != state_->membership.id()) pings.push_back({id, member.url});
  }
  state_->peers.exchange(kPingPath, pings, Budget());
  for (const Peers::Call& ping : pings) {
    if (ping.failure()) cluster_state.members.erase(ping.server);
  }
  return report_of(cluster_state, state_->membership.id());
}

ClusterReport Cluster::last_report() const {
  return report_of(*state_->membership.cluster_state(), state_->membership.id());
}

// Missing shards count only during start-up. Later, a lost shard is no reason to avoid this server,
// since all others lack it too.
std::optional<std::string> Cluster::unhealthy_reason() const {
  constexpr std::chrono::seconds kStartingTime{30};
  if (std::optional<std::string> reason = state_->follower.unhealthy_reason()) return reason;
  if (state_->has_seen_all_shards || Clock::now() > state_->started + kStartingTime)
    return std::nullopt;
  const uint64_t missing = state_->membership.cluster_state()->count_below(1);
  if (missing != 0) return fmt::format("{} shards have no replica yet", missing);
  state_->has_seen_all_shards = true;
  return std::nullopt;
}

Traffic Cluster::peer_traffic() const { return state_->peers.traffic(); }
Traffic Cluster::etcd_traffic() const { return state_->etcd.traffic(); }
const std::string& Cluster::secret() const { return state_->joined.config.secret; }

std::string Cluster::answer_shard_request(std::string_view request, const gpu::Context& context,
                                          const Wait& wait) {
  const auto shard_request = decode<ShardRequest>(request);
  context.budget.set_deadline(Clock::now() + std::chrono::milliseconds(shard_request.milliseconds));
  const Router::InFlightRequest in_flight(state_->router);
  std::string reply;
  const auto work = [&] {
    std::vector<JobResult> outcomes = state_->local_replicas.run(shard_request, context);
    reply = encode(ShardReply{in_flight.others(), std::move(outcomes)});
  };
  state_->local_replicas.is_ready(shard_request) ? work() : wait(work);
  return reply;
}

Descriptor Cluster::answer_copy(std::string_view request, Budget& budget) {
  const auto [shard, position] = decode<CopyRequest>(request);
  return pack_shard(*state_->local_replicas.at(shard, position, budget), state_->directory.path(),
                    state_->replica_manager.engine(), budget);
}

std::string Cluster::answer_admin_command(std::string_view request) {
  return encode(run_admin_command(decode<AdminCommand>(request), state_->local_replicas));
}

}  // namespace zipgraph::cluster
