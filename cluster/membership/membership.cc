#include "cluster/membership/membership.h"

#include <charconv>

#include "base/error.h"

namespace zipgraph::cluster {
namespace {

using namespace std::chrono_literals;

constexpr auto kHeartbeatPeriod = 500ms;
constexpr auto kCoordinationPeriod = 250ms;
// Once etcd has not changed for kQuietTime, it is polled only every kQuietPause.
constexpr auto kQuietTime = 2s;
constexpr auto kQuietPause = 750ms;
constexpr int kRenewalsPerLease = 5;
constexpr Clock::duration kSlowestRenewal = 10s;
constexpr auto kTrimPeriod = 1s;
constexpr auto kCompactionPeriod = 5s;
// A pin is published only once it is this old, since most requests end sooner. This age, a
// heartbeat period and kQuietPause add up to well under Replica::kRecent.
constexpr auto kLongLivedPinAge = 1s;
constexpr size_t kMaxRules = 512;

}  // namespace

Membership::Membership(Etcd& etcd, const SharedLog& log, LogFollower& follower, JoinResult joined,
                       const ClusterOptions& options)
    : etcd_(etcd),
      log_(log),
      follower_(follower),
      joined_(std::move(joined)),
      lease_lifetime_(options.lease),
      url_(options.peer_url),
      own_{url_},
      quota_recovery_(etcd, options.engine.warn) {
  try {
    heartbeat();
  } catch (const Error& error) {
    // A full etcd grants no lease, and this server may be the only one that can free its space.
    if (error.code() != ErrorCode::storage_full) throw;
  }
  refresh();
  heartbeat_thread_.emplace(kHeartbeatPeriod, [this] { heartbeat(); }, options.engine.warn);
  coordination_thread_.emplace(kCoordinationPeriod, [this] { poll(); }, options.engine.warn);
  recovery_thread_.emplace(kHeartbeatPeriod, [this] { recover_space(); }, options.engine.warn);
}

std::shared_ptr<const ClusterState> Membership::cluster_state() const {
  const MutexLock lock(mutex_);
  return cluster_state_;
}

std::shared_ptr<const ClusterState> Membership::refresh() {
  Etcd::Transaction transaction;
  log_.get_ends(transaction);
  const std::string members = key_of("members/");
  const Clock::time_point started = Clock::now();
  const Etcd::Result result = etcd_.run(transaction.get(Etcd::Keys::under(members))
                                            .get({key_of("placement")})
                                            .get({key_of(kRulesKey)}));
  const LogReading ends = log_.ends_in(result);
  follower_.observe(ends, started);
  ClusterState cluster_state{joined_.config.shards, joined_.config.replicas, result.revision,
                             ends.head, ends.trimmed};
  for (const Etcd::Entry& entry : result.found.at(2)) {
    ServerId id = 0;
    std::from_chars(entry.key.data() + members.size(), entry.key.data() + entry.key.size(), id, 16);
    cluster_state.members[id] = decode<Member>(entry.value);
  }
  for (const Etcd::Entry& entry : result.found.at(3)) {
    cluster_state.placement = decode<Placement>(entry.value);
    cluster_state.placement_revision = entry.revision;
  }
  for (const Etcd::Entry& entry : result.found.at(4)) {
    cluster_state.rules = decode<LayerRules>(entry.value);
    cluster_state.rules_revision = entry.revision;
  }
  const MutexLock lock(mutex_);
  if (!cluster_state_ || cluster_state_->revision < cluster_state.revision)
    cluster_state_ = std::make_shared<ClusterState>(std::move(cluster_state));
  return cluster_state_;
}

Membership::Pin Membership::pin(uint64_t position) {
  const MutexLock lock(mutex_);
  Pinned& pinned = pins_[position];
  Pin pin = pinned.pin.lock();
  if (!pin) pinned = {pin = std::make_shared<uint64_t>(position), Clock::now()};
  return pin;
}

std::set<uint64_t> Membership::pins() const {
  std::set<uint64_t> all = cluster_state()->pins();
  const MutexLock lock(mutex_);
  for (const auto& [position, pinned] : pins_) {
    if (!pinned.pin.expired()) all.insert(position);
  }
  return all;
}

std::vector<uint64_t> Membership::long_lived_pins() {
  const MutexLock lock(mutex_);
  std::erase_if(pins_, [](const auto& each) { return each.second.pin.expired(); });
  std::vector<uint64_t> positions;
  for (const auto& [position, pinned] : pins_) {
    if (pinned.since + kLongLivedPinAge < Clock::now()) positions.push_back(position);
  }
  return positions;
}

// Returns whether the transaction's conditions held.
bool Membership::publish(Etcd::Transaction transaction) {
  own_.floor = std::min(floor_, follower_.position());
  own_.pins = long_lived_pins();
  if (published_ == own_) return true;
  published_.reset();
  if (lease_ == 0) lease_ = etcd_.grant_lease(lease_lifetime_);
  if (!etcd_
           .run(transaction.put(key_of(fmt::format("members/{:016x}", id())), encode(own_), lease_))
           .held)
    return false;
  published_ = own_;
  return true;
}

void Membership::announce(std::map<uint32_t, uint64_t> shards, uint64_t bytes, uint64_t floor) {
  const MutexLock lock(publish_mutex_);
  own_.shards = std::move(shards);
  own_.bytes = bytes;
  floor_ = floor;
  publish();
}

bool Membership::withdraw(uint32_t shard, const ClusterState& cluster_state) {
  const MutexLock lock(publish_mutex_);
  const std::map<uint32_t, uint64_t> before = own_.shards;
  own_.shards.erase(shard);
  published_.reset();
  bool has_withdrawn = false;
  try {
    has_withdrawn = publish(
        Etcd::Transaction().if_changed_at(key_of("placement"), cluster_state.placement_revision));
  } catch (const Error&) {
    own_.shards = before;
    throw;
  }
  if (!has_withdrawn) own_.shards = before;
  return has_withdrawn;
}

// Renews the lease and publishes this server's record. At shutdown the lease is left to expire, so
// that a quick restart moves no shard.
void Membership::heartbeat() {
  const MutexLock lock(publish_mutex_);
  if (const Clock::time_point now = Clock::now(); lease_ != 0 && now >= next_renewal_) {
    if (!etcd_.renew_lease(lease_)) {
      published_.reset();
      lease_ = 0;
    }
    next_renewal_ =
        now + std::min(Clock::duration(lease_lifetime_) / kRenewalsPerLease, kSlowestRenewal);
  }
  publish();
}

// A coordinator that dies loses its lease even while etcd is full, so another takes its place.
void Membership::recover_space() {
  const std::shared_ptr<const ClusterState> state = cluster_state();
  if (state->members.empty()) return quota_recovery_.step_as_joiner();
  if (state->members.begin()->first == id()) quota_recovery_.step_as_coordinator();
}

void Membership::poll() {
  const Clock::time_point now = Clock::now();
  if (now < next_poll_) return;
  const std::shared_ptr<const ClusterState> cluster_state = refresh();
  if (std::exchange(polled_revision_, cluster_state->revision) != cluster_state->revision)
    changed_at_ = now;
  if (now > changed_at_ + kQuietTime) next_poll_ = now + kQuietPause;
  const auto own = cluster_state->members.find(id());
  if (own == cluster_state->members.end()) return;
  if (own->second.url != url_) {
    fail(ErrorCode::conflict,
         "the server at {} has this one's id, so one directory is a copy of the other; a new "
         "server starts with an empty one",
         own->second.url);
  }
  if (own == cluster_state->members.begin()) coordinate(*cluster_state);
}

void Membership::coordinate(const ClusterState& cluster_state) {
  if (const Placement planned = cluster_state.plan(); planned != cluster_state.placement) {
    etcd_.run(Etcd::Transaction()
                  .if_changed_at(key_of("placement"), cluster_state.placement_revision)
                  .put(key_of("placement"), encode(planned)));
    refresh();
  }
  const Clock::time_point now = Clock::now();
  // The trim is conditional, because a server may have announced an older copy since the state was
  // read.
  if (const uint64_t position = cluster_state.trimmable();
      now > next_trim_ && position > cluster_state.trimmed.position) {
    log_.trim(Etcd::Transaction().if_unchanged_since(Etcd::Keys::under(key_of("members/")),
                                                     cluster_state.revision),
              cluster_state.trimmed, position);
    if (refresh()->trimmed.position >= position) next_trim_ = now + kTrimPeriod;
  }
  // Deleted keys count against etcd's quota until its history is compacted.
  if (now < next_compaction_) return;
  next_compaction_ = now + kCompactionPeriod;
  const int64_t revision = std::exchange(seen_revision_, cluster_state.revision);
  if (revision > compacted_revision_) etcd_.compact(compacted_revision_ = revision);
}

LayerRule Membership::set_rule(const LayerName& layer, LayerRule rule) {
  constexpr int kAttempts = 16;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const std::shared_ptr<const ClusterState> cluster_state = refresh();
    LayerRules rules = cluster_state->rules;
    const LayerRule before = std::exchange(rules[layer], rule);
    std::erase_if(rules, [](const auto& each) { return each.second == LayerRule::automatic; });
    if (rules.size() > kMaxRules)
      fail(ErrorCode::resource_limit, "a cluster has at most {} rules for layers", kMaxRules);
    if (etcd_
            .run(Etcd::Transaction()
                     .if_changed_at(key_of(kRulesKey), cluster_state->rules_revision)
                     .put(key_of(kRulesKey), encode(rules)))
            .held) {
      return before;
    }
  }
  fail(ErrorCode::unavailable, "the rules for layers keep being changed by others");
}

}  // namespace zipgraph::cluster
