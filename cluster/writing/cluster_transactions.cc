#include "cluster/writing/cluster_transactions.h"

namespace zipgraph::cluster {
namespace {

// A FetchedReadSet with a budget of its own.
struct Fetcher {
  Fetcher(std::shared_ptr<const Shards> shards, GraphState state, Clock::duration lifetime,
          uint64_t memory_bytes, GeneratedIds* ids)
      : budget(Clock::now() + lifetime, memory_bytes),
        fetched(std::move(shards), state, {gpu::cpu_device(), budget}, ids) {}

  Budget budget;
  FetchedReadSet fetched;
};

}  // namespace

ClusterTransactions::ClusterTransactions(LogFollower& follower, Router& router, GeneratedIds& ids,
                                         Writer& writer, const ClusterOptions& options)
    : TransactionTable(options.engine),
      follower_(follower),
      router_(router),
      ids_(ids),
      writer_(writer),
      memory_bytes_(options.write_memory_bytes),
      expiry_(std::chrono::seconds(1), [this] { end_expired(); }, options.engine.warn) {}

OpenTransaction ClusterTransactions::begin() {
  const LogHead head = follower_.fresh();
  const auto fetcher = std::make_shared<Fetcher>(
      router_.shards_at({head.position}), GraphState{head.position, head.next_id},
      options_.max_transaction_age, memory_bytes_, &ids_);
  fetcher->fetched.fetch_constraints();
  return add([&] {
    return Start{std::make_shared<Snapshot>(fetcher->fetched.snapshot()),
                 head.position,
                 {fetcher, &fetcher->fetched}};
  });
}

void ClusterTransactions::check(TransactionWork& work, std::string effects) const {
  constexpr std::chrono::seconds kFetchTime{30};
  if (effects.empty()) return;
  Fetcher before(dynamic_cast<FetchedReadSet&>(*work.remote()).shards(), {}, kFetchTime,
                 memory_bytes_, nullptr);
  std::vector<std::string> deleted;
  const Footprint needed = work.reads().needed_to_check(effects, deleted);
  before.fetched.fetch(needed);
  before.fetched.require(needed);
  before.fetched.fetch_edges_of(deleted);
  work.check_next(std::make_shared<const std::string>(std::move(effects)),
                  before.fetched.snapshot());
}

// The writer may run `write` several times, at ever later positions. A transaction that changes the
// constraints fetches what others have written meanwhile, to check that against them.
void ClusterTransactions::commit(const std::shared_ptr<TransactionWork>& work, WriteCallback done) {
  const auto write = [this, work](Transaction& committing) {
    FetchedReadSet& group = FetchedReadSet::of(committing);
    group.depend_on_everything();
    std::optional<std::string> later =
        follower_.effects_between(work->checked_sequence, group.position());
    if (!later) fail_as_forgotten();
    check(*work, std::move(*later));
    work->checked_sequence = group.position();
    check(*work, std::string(group.earlier_effects()));
    work->commit_into(committing);
  };
  writer_.submit({}, write, std::move(done), /*is_alone=*/work->changes_constraints());
}

}  // namespace zipgraph::cluster
