#include "cluster/query/router.h"

#include <algorithm>
#include <numeric>

namespace zipgraph::cluster {
namespace {

// Whether another replica might succeed after this error. Any other error is the query's own.
bool is_the_replicas(ErrorCode code) {
  return code == ErrorCode::unavailable || code == ErrorCode::conflict ||
         code == ErrorCode::internal;
}

uint64_t milliseconds_left(const Budget& budget) {
  constexpr std::chrono::hours kLongest{24};
  const Clock::time_point now = Clock::now();
  const Clock::duration left = std::clamp(budget.deadline(), now, now + kLongest) - now;
  return std::chrono::ceil<std::chrono::milliseconds>(left).count();
}

}  // namespace

// Carries out one call of Shards::ship().
class Router::Delivery {
 public:
  Delivery(Router& router, const State& state, const ClusterState& first_cluster_state,
           const gpu::Context& context, std::span<const ShardJob> jobs, bool are_quick)
      : router_(router),
        state_(state),
        first_cluster_state_(first_cluster_state),
        cluster_state_(router.membership_.cluster_state()),
        context_(context),
        jobs_(jobs),
        are_quick_(are_quick),
        outcomes_(jobs.size()),
        attempts_(jobs.size()),
        memory_(context.budget) {}

  std::vector<JobResult> run() && {
    std::vector<size_t> waiting(jobs_.size());
    std::iota(waiting.begin(), waiting.end(), 0);
    waiting = try_all_replicas(std::move(waiting));
    if (!waiting.empty()) {  // The shard may have just moved, or its server come back.
      cluster_state_ = router_.membership_.refresh();
      is_second_pass_ = true;
      for (const size_t job : waiting) attempts_[job] = {};
      waiting = try_all_replicas(std::move(waiting));
    }
    for (const size_t job : waiting) give_up(job);
    return std::move(outcomes_);
  }

 private:
  struct Attempts {
    std::vector<ServerId> servers;
    std::string reasons;
    std::set<ErrorCode> errors;
  };
  struct Load {
    const Member* member = nullptr;
    std::vector<size_t> jobs;
  };

  // Returns the jobs that no replica could do.
  std::vector<size_t> try_all_replicas(std::vector<size_t> waiting) {
    std::vector<size_t> stuck;
    while (!waiting.empty()) {
      context_.budget.check();
      std::map<ServerId, Load> loads;
      for (const size_t job : std::exchange(waiting, {})) {
        if (!assign(job, loads)) stuck.push_back(job);
      }
      send(loads, waiting);
    }
    return stuck;
  }

  // A server that has given the shard away since the query began still has its snapshots.
  bool assign(size_t job, std::map<ServerId, Load>& loads) {
    const ServerId self = router_.membership_.id();
    std::optional<std::tuple<bool, uint64_t, bool, uint64_t, ServerId, const Member*>> best;
    for (const ClusterState* cluster_state : {cluster_state_.get(), &first_cluster_state_}) {
      for (const auto& [id, member] : cluster_state->members) {
        if (!member.shards.contains(jobs_[job].shard) ||
            std::ranges::count(attempts_[job].servers, id) != 0)
          continue;
        uint64_t queue = router_.peers_.queue_of(id) + (id == self ? router_.queue_.load() : 1);
        if (const auto load = loads.find(id); !are_quick_ && load != loads.end())
          queue += load->second.jobs.size();
        const std::tuple each(cluster_state != cluster_state_.get(), queue, id != self,
                              id ^ self ^ jobs_[job].shard, id, &member);
        best = std::min(best.value_or(each), each);
      }
    }
    if (!best) return false;
    Load& load = loads[std::get<4>(*best)];
    load.member = std::get<const Member*>(*best);
    load.jobs.push_back(job);
    attempts_[job].servers.push_back(std::get<4>(*best));
    return true;
  }

  ShardRequest shard_request_of(const Load& load) const {
    ShardRequest shard_request{state_.position, state_.pending, milliseconds_left(context_.budget),
                               are_quick_, is_second_pass_};
    for (const size_t job : load.jobs) shard_request.jobs.push_back(jobs_[job]);
    return shard_request;
  }

  void send(const std::map<ServerId, Load>& loads, std::vector<size_t>& failed) {
    const ServerId self = router_.membership_.id();
    std::vector<Peers::Call> calls;
    for (const auto& [id, load] : loads) {
      if (id != self) calls.push_back({id, load.member->url, encode(shard_request_of(load))});
    }
    const auto run_own = [&] {
      const InFlightRequest ticket(router_);
      const Load& own = loads.at(self);
      take(self, own, router_.local_replicas_.run(shard_request_of(own), context_), failed);
    };
    router_.peers_.exchange(kShardRequestPath, calls, context_.budget,
                            loads.contains(self) ? run_own : std::function<void()>());
    for (const Peers::Call& call : calls) {
      const Load& load = loads.at(call.server);
      if (const std::optional<std::string> failure = call.failure()) {
        for (const size_t job : load.jobs)
          note_failure(job, ErrorCode::unavailable, *failure, failed);
        continue;
      }
      auto reply = decode<ShardReply>(call.reply.body);
      router_.peers_.report_queue(call.server, reply.queue);
      take(call.server, load, std::move(reply.outcomes), failed);
    }
  }

  void take(ServerId server, const Load& load, std::vector<JobResult> outcomes,
            std::vector<size_t>& failed) {
    for (size_t i = 0; i < load.jobs.size(); ++i) {
      JobResult& outcome = outcomes.at(i);
      if (outcome.error && is_the_replicas(*outcome.error)) {
        if (outcome.error == ErrorCode::unavailable) router_.peers_.suspect(server);
        note_failure(load.jobs[i], *outcome.error, load.member->url + ": " + outcome.bytes, failed);
      } else {
        memory_.grow(outcome.bytes.size());
        outcomes_[load.jobs[i]] = std::move(outcome);
      }
    }
  }

  void note_failure(size_t job, ErrorCode code, const std::string& reason,
                    std::vector<size_t>& failed) {
    Attempts& attempts = attempts_[job];
    attempts.reasons.append(attempts.reasons.empty() ? "" : "; ").append(reason);
    attempts.errors.insert(code);
    failed.push_back(job);
  }

  void give_up(size_t job) {
    const Attempts& attempts = attempts_[job];
    const ErrorCode code = attempts.errors.contains(ErrorCode::conflict) ? state_.when_gone
                           : attempts.errors == std::set{ErrorCode::internal}
                               ? ErrorCode::internal
                               : ErrorCode::unavailable;
    outcomes_[job] = {
        code, fmt::format("no replica of shard {} can answer: {}", jobs_[job].shard,
                          attempts.reasons.empty() ? "no live server holds it" : attempts.reasons)};
  }

  Router& router_;
  const State& state_;
  const ClusterState& first_cluster_state_;
  std::shared_ptr<const ClusterState> cluster_state_;
  const gpu::Context& context_;
  const std::span<const ShardJob> jobs_;
  const bool are_quick_;
  bool is_second_pass_ = false;
  std::vector<JobResult> outcomes_;
  std::vector<Attempts> attempts_;
  Reservation memory_;
};

class Router::PlacedShards final : public Shards {
 public:
  PlacedShards(Router& router, State state)
      : router_(router),
        state_(std::move(state)),
        pin_(router.membership_.pin(state_.position)),
        cluster_state_(router.membership_.cluster_state()) {}

  uint32_t count() const override { return cluster_state_->shards; }

  std::vector<JobResult> ship(const gpu::Context& context, std::span<const ShardJob> jobs,
                              bool are_quick) const override {
    return Delivery(router_, state_, *cluster_state_, context, jobs, are_quick).run();
  }

 private:
  Router& router_;
  const State state_;
  const Membership::Pin pin_;
  const std::shared_ptr<const ClusterState> cluster_state_;
};

std::shared_ptr<const Shards> Router::shards_at(State state) {
  return std::make_shared<PlacedShards>(*this, std::move(state));
}

}  // namespace zipgraph::cluster
