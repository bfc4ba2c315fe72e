#include "cluster/membership/cluster_config.h"

#include <thread>

#include "base/error.h"
#include "cluster/log/shared_log.h"
#include "cluster/membership/periodic.h"
#include "cluster/membership/quota_recovery.h"

namespace zipgraph::cluster {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view kMagic = "ZIPGCLUS";
constexpr auto kJoinTimeout = 60s;
constexpr uint32_t kUsualReplicas = 2;

class ClusterJoiner {
 public:
  ClusterJoiner(Etcd& etcd, const ShardDirectory& directory, const ClusterOptions& options)
      : etcd_(etcd),
        directory_(directory),
        options_(options),
        key_(options.etcd_prefix + "/charter"),
        identity_(directory.read_identity()),
        set_(identity_ ? std::nullopt : directory.read_set()) {
    if (directory.directory().has_manifest()) {
      fail(ErrorCode::conflict,
           "{0} is one server's database; `zipgraph export {0} | zipgraph load NEW - --shards N` "
           "splits it for a cluster",
           directory.path());
    }
    if (!identity_ && !set_ && !is_vacant()) {
      fail(ErrorCode::conflict, "{} is neither empty nor a directory of shards", directory.path());
    }
    if (set_) check_same("--shards", options.shards, set_->shards, directory.path());
  }

  JoinResult join() {
    ClusterConfig config;
    keep_trying([&] { config = read_or_create(); });
    check_same("--shards", options_.shards, config.shards, "the cluster");
    check_same("--replicas", options_.replicas, config.replicas, "the cluster");
    if (identity_ ? identity_->cluster_id != config.id
                  : set_ && set_->graph_id != config.graph_id) {
      fail(ErrorCode::conflict,
           "{} holds another graph than the cluster under {} in etcd; give a new cluster its own "
           "--etcd-prefix",
           directory_.path(), options_.etcd_prefix);
    }
    if (!identity_) identity_ = {config.id, random_id()};
    directory_.write_identity(*identity_);
    keep_trying([&] { raise_version(config); });
    return {config, identity_->server_id, prefix_of(config)};
  }

 private:
  bool is_vacant() const {
    directory_.directory().discard(directory_.path() + "/MEMBER.tmp");
    return directory_.directory().is_vacant();
  }

  static void check_same(std::string_view option, uint64_t given, uint64_t actual,
                         std::string_view owner) {
    if (given == 0 || given == actual) return;
    fail(ErrorCode::conflict, "{} is {}, but {} has {}, which cannot be changed", option, given,
         owner, actual);
  }

  std::string prefix_of(const ClusterConfig& config) const {
    return fmt::format("{}/{:016x}/", options_.etcd_prefix, config.id);
  }

  // Repeats `attempt` while etcd is unavailable or full, and frees etcd's space meanwhile.
  void keep_trying(const std::function<void()>& attempt) {
    QuotaRecovery recovery(etcd_, options_.engine.warn);
    const Periodic recovering(200ms, [&] { recovery.step_as_joiner(); }, options_.engine.warn);
    const Clock::time_point deadline = Clock::now() + kJoinTimeout;
    for (std::string said;; std::this_thread::sleep_for(200ms)) {
      try {
        return attempt();
      } catch (const Error& error) {
        const bool is_interrupted = options_.is_interrupted && options_.is_interrupted();
        const bool may_pass =
            error.code() == ErrorCode::unavailable || error.code() == ErrorCode::storage_full;
        if (!may_pass || Clock::now() > deadline || is_interrupted) {
          etcd_.stop();  // Otherwise the exit would wait for a defragmentation.
          throw;
        }
        // What follows a message's first colon may differ at each attempt.
        const std::string_view message = error.what();
        const std::string cause(message.substr(0, message.find(':')));
        if (options_.note && std::exchange(said, cause) != cause)
          options_.note(fmt::format("waiting: {}", message));
      }
    }
  }

  ClusterConfig read_or_create() {
    Etcd::Result result = etcd_.run(Etcd::Transaction().get({key_}), 1s);
    if (result.found.at(0).empty()) result = create_cluster();
    sealed_config_ = result.found.at(0).at(0).value;
    return decode<ClusterConfig>(unseal_file(kMagic, sealed_config_, key_ + " in etcd"));
  }

  // This release's entries in the log would be malformed to an earlier one, which must not join.
  void raise_version(const ClusterConfig& config) {
    const std::string sealed = seal_file(kMagic, encode(config));
    if (sealed != sealed_config_)
      etcd_.run(Etcd::Transaction().if_value(key_, sealed_config_).put(key_, sealed));
  }

  // Creates the cluster in etcd, unless another server does so first. Shards that a load or a
  // backup wrote start past position 0, so no server tries to rebuild them from the log.
  Etcd::Result create_cluster() {
    if (identity_) {
      fail(ErrorCode::conflict,
           "{} belongs to a cluster that is not under {} in this etcd; if etcd's data is lost, "
           "start a new cluster from a backup",
           directory_.path(), options_.etcd_prefix);
    }
    const ShardSet start =
        set_.value_or(ShardSet{random_id(), static_cast<uint32_t>(options_.shards)});
    if (start.shards == 0) {
      fail(ErrorCode::unavailable,
           "there is no cluster under {} in etcd; its first server needs --shards, or a directory "
           "of shards",
           options_.etcd_prefix);
    }
    const ClusterConfig config{
        random_id(), start.graph_id, start.shards,
        options_.replicas != 0 ? static_cast<uint32_t>(options_.replicas) : kUsualReplicas,
        fmt::format("{:016x}{:016x}{:016x}{:016x}", random_id(), random_id(), random_id(),
                    random_id())};
    Etcd::Transaction transaction;
    transaction.if_changed_at(key_, 0).put(key_, seal_file(kMagic, encode(config)));
    SharedLog(etcd_, prefix_of(config))
        .create(transaction, {start.position, start.position, start.next_id});
    transaction.put(prefix_of(config) + kRulesKey, encode(start.rules));
    return etcd_.run(transaction.get({key_}).otherwise().get({key_}));
  }

  Etcd& etcd_;
  const ShardDirectory& directory_;
  const ClusterOptions& options_;
  const std::string key_;
  std::optional<Identity> identity_;
  const std::optional<ShardSet> set_;
  std::string sealed_config_;
};

}  // namespace

JoinResult join_cluster(Etcd& etcd, const ShardDirectory& directory,
                        const ClusterOptions& options) {
  return ClusterJoiner(etcd, directory, options).join();
}

}  // namespace zipgraph::cluster
