#include "cluster/membership/replica_manager.h"

#include <algorithm>

#include "cluster/shards/shard_copy.h"
#include "engine/files/new_database.h"

namespace zipgraph::cluster {
namespace {

using namespace std::chrono_literals;

constexpr auto kPause = 50ms;
constexpr auto kSyncPeriod = 1s;
constexpr auto kFirstRetry = 500ms;
constexpr auto kSlowestRetry = 60s;
// A shard is served this long after it is withdrawn, for servers that do not know that yet.
constexpr auto kGrace = 2s;

// Divides the memory by the number of all shards, since a server may come to hold every one.
EngineOptions share_of(EngineOptions options, uint64_t shards) {
  options.sync = SyncMode::interval;
  options.log_store_bytes = std::max<uint64_t>(options.log_store_bytes / shards, 4096);
  options.build_memory_bytes =
      std::max<uint64_t>(options.build_memory_bytes / shards, uint64_t{4} << 20);
  options.layer_memory_bytes = divide_up(options.layer_memory_bytes, shards);
  return options;
}

}  // namespace

ReplicaManager::ReplicaManager(const ShardDirectory& directory, const SharedLog& log,
                               LogFollower& follower, Membership& membership,
                               LocalReplicas& local_replicas, Peers& peers,
                               const ClusterOptions& options)
    : directory_(directory),
      log_(log),
      follower_(follower),
      membership_(membership),
      local_replicas_(local_replicas),
      peers_(peers),
      options_(options),
      engine_(share_of(options.engine, membership.cluster_state()->shards)),
      slots_(membership.cluster_state()->shards) {
  directory_.remove_leftovers();
  for (uint32_t shard = 0; shard < slots_.size(); ++shard) {
    slots_[shard].is_on_disk = directory_.has(shard);
  }
  cleanup_thread_.emplace(
      250ms, [this] { local_replicas_.drop_old_states(membership_.pins()); }, engine_.warn);
  step_thread_.emplace(kPause, [this] { step(); }, engine_.warn);
}

ReplicaManager::~ReplicaManager() { budget_.cancel(); }

void ReplicaManager::note(const std::string& message) const {
  if (options_.note) options_.note(message);
}

// Runs `work` for one shard. If it fails, this warns and delays that shard's next attempt, so that
// the others are not held up. Returns false if it is too soon to try again.
bool ReplicaManager::run_with_backoff(uint32_t shard, const std::function<void()>& work) {
  Slot& slot = slots_[shard];
  if (Clock::now() < slot.next_try) return false;
  try {
    work();
  } catch (const Error& error) {
    budget_.check();
    slot.pause = std::clamp<Clock::duration>(2 * slot.pause, kFirstRetry, kSlowestRetry);
    // Retrying while others are unavailable is cheap. Other failures back off, since each copy may
    // cost its source much work.
    slot.next_try =
        Clock::now() + (error.code() == ErrorCode::unavailable ? kFirstRetry : slot.pause);
    if (std::exchange(slot.last_failure, error.what()) != error.what() && engine_.warn) {
      engine_.warn(fmt::format("shard {}: {}", shard, error.what()));
    }
  }
  return true;
}

// Shards with the fewest holders are obtained first, until the next sync is due.
void ReplicaManager::step() {
  const std::shared_ptr<const ClusterState> cluster_state = membership_.cluster_state();
  const bool syncs = Clock::now() > next_sync_;
  bool needs_announcing = syncs;
  std::set<std::pair<size_t, uint32_t>> wanted;
  for (uint32_t shard = 0; shard < slots_.size(); ++shard) {
    Slot& slot = slots_[shard];
    const std::shared_ptr<Replica> before = slot.replica;
    run_with_backoff(shard, [&] { maintain(shard, *cluster_state, syncs); });
    needs_announcing = needs_announcing || slot.replica != before;
    if (!slot.replica && cluster_state->is_placed_on(shard, membership_.id())) {
      wanted.emplace(cluster_state->holders(shard).size(), shard);
    }
  }
  if (syncs) {
    next_sync_ = Clock::now() + kSyncPeriod;
    bytes_ = directory_bytes(directory_.path());
  }
  if (needs_announcing) announce();
  for (const auto& need : wanted) {
    if (Clock::now() > next_sync_) break;
    if (run_with_backoff(need.second, [&] { obtain(need.second); })) announce();
  }
}

void ReplicaManager::maintain(uint32_t shard, const ClusterState& cluster_state, bool syncs) {
  Slot& slot = slots_[shard];
  if (slot.replica && slot.replica->failure()) {
    const std::optional<Error> failure = slot.replica->failure();
    close(slot);
    throw Error(*failure);
  }
  const bool is_only_copy =
      cluster_state.trimmed.position != 0 && cluster_state.holders(shard).empty();
  if (!slot.replica && slot.is_on_disk && (!slot.is_unusable || is_only_copy)) open(shard);
  if (slot.is_on_disk) retire(shard, cluster_state);
  if (!slot.replica || !syncs) return;
  sync(slot);
  if (!slot.replica->failure()) follow_rules(slot, cluster_state.rules);
}

void ReplicaManager::sync(Slot& slot) {
  try {
    slot.durable = slot.replica->make_durable();
  } catch (const Error& error) {
    slot.replica->fail(error);
  }
}

// Keeps syncing and announcing the open replicas while the step thread does something long, so that
// they do not hold up the trimming of the log. Until the result is destroyed, slots_ belongs to its
// thread. `floor` returns the position after which the long work needs the log.
Periodic ReplicaManager::sync_meanwhile(std::function<uint64_t()> floor) {
  auto each_period = [this, floor = std::move(floor), has_waited = false]() mutable {
    // Periodic runs its first step at once. Skipping that one spares short work a sync.
    if (!std::exchange(has_waited, true)) return;
    for (Slot& slot : slots_) {
      if (slot.replica) sync(slot);
    }
    announce(floor());
  };
  return {kSyncPeriod, std::move(each_period), engine_.warn};
}

void ReplicaManager::catch_up(const std::shared_ptr<Replica>& replica, LogSpool* spool) {
  const uint64_t start = replica->offered();
  if (start > follower_.fresh().position) follower_.fail_on_lost_entries();
  announce(spool != nullptr ? spool->position() : start);
  const Periodic syncing =
      sync_meanwhile([&] { return spool != nullptr ? spool->extend(budget_) : start; });
  if (spool != nullptr) spool->replay(*replica, budget_);
  if (!follower_.attach(replica, budget_))
    fail(ErrorCode::not_found, "the log has moved on without this copy");
}

// Failures of etcd or of disk space are temporary. A copy that is damaged or too old is marked
// unusable, to be replaced.
void ReplicaManager::open(uint32_t shard, LogSpool* spool) {
  Slot& slot = slots_[shard];
  try {
    const auto replica =
        std::make_shared<Replica>(shard_at(shard), directory_.path_of(shard), engine_);
    catch_up(replica, spool);
    slot.replica = replica;
    local_replicas_.add(shard, replica);
    slot.durable = replica->make_durable();
  } catch (const Error& error) {
    close(slot);
    const ErrorCode code = error.code();
    slot.is_unusable = code != ErrorCode::unavailable && code != ErrorCode::storage_full &&
                       code != ErrorCode::conflict;
    throw;
  }
  slot.is_unusable = false;
  slot.pause = {};
  slot.last_failure.clear();
  note(fmt::format("serving shard {} from position {}", shard, slot.durable));
}

void ReplicaManager::close(Slot& slot) {
  slot.withdrawn.reset();
  if (!slot.replica) return;
  follower_.detach(slot.replica);
  std::exchange(slot.replica, nullptr)->close();
}

// Copies a shard from another server. If the log has never been trimmed, this starts from an empty
// database and replays the log instead.
void ReplicaManager::obtain(uint32_t shard) {
  const uint64_t position = follower_.position();
  const Membership::Pin pin = membership_.pin(position);
  announce(follower_.trimmed().position == 0 ? 0 : position);
  const std::shared_ptr<const ClusterState> cluster_state = membership_.refresh();
  if (!cluster_state->is_placed_on(shard, membership_.id())) return;
  directory_.remove_leftovers();
  if (cluster_state->trimmed.position != 0) return copy(shard, position, *cluster_state);
  NewDatabase({local_file_system(), directory_.staging_path()}, OnExisting::refuse)
      .commit({.next_id = 0});
  install(shard, nullptr);
}

void ReplicaManager::copy(uint32_t shard, uint64_t position, const ClusterState& cluster_state) {
  const Clock::time_point started = Clock::now();
  LogSpool spool(log_, shard_at(shard), position, directory_.path());
  {
    const Periodic syncing = sync_meanwhile([&] { return spool.extend(budget_); });
    const uint64_t bytes = fetch_shard(peers_, cluster_state, {shard, position},
                                       directory_.staging_path(), engine_, budget_);
    note(fmt::format("copied shard {}: {} bytes in {:.2f} s", shard, bytes,
                     std::chrono::duration<double>(Clock::now() - started).count()));
  }
  install(shard, &spool);
}

void ReplicaManager::install(uint32_t shard, LogSpool* spool) {
  directory_.install(shard);
  slots_[shard].is_on_disk = true;
  open(shard, spool);
}

void ReplicaManager::retire(uint32_t shard, const ClusterState& cluster_state) {
  Slot& slot = slots_[shard];
  if (!cluster_state.can_drop_copy(shard, membership_.id())) return slot.withdrawn.reset();
  if (!slot.withdrawn && membership_.withdraw(shard, cluster_state)) slot.withdrawn = Clock::now();
  if (!slot.withdrawn || Clock::now() < *slot.withdrawn + kGrace) return;
  if (!membership_.refresh()->can_drop_copy(shard, membership_.id())) return;
  close(slot);
  directory_.remove(shard);
  slot = {};
  note(fmt::format("shard {} has moved to other servers", shard));
}

// Most failures are ignored and retried at the next sync, since a shard may lack the column or the
// memory only for now.
void ReplicaManager::follow_rules(const Slot& slot, const LayerRules& rules) const {
  Database& database = *slot.replica->database();
  LayerRules changes = rules;
  for (const LayerStatus& status : database.layers().layers) {
    if (changes[status.layer] == status.rule) changes.erase(status.layer);
  }
  for (const auto& [layer, rule] : changes) {
    try {
      database.set_layer_rule(layer, rule);
    } catch (const Error& error) {
      if (error.code() == ErrorCode::internal) throw;
    }
  }
}

void ReplicaManager::announce(uint64_t floor) {
  std::map<uint32_t, uint64_t> shards;
  for (uint32_t shard = 0; shard < slots_.size(); ++shard) {
    const Slot& slot = slots_[shard];
    if (slot.replica && !slot.withdrawn && !slot.replica->failure()) shards[shard] = slot.durable;
  }
  membership_.announce(std::move(shards), bytes_, floor);
}

}  // namespace zipgraph::cluster
