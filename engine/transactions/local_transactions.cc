#include "engine/transactions/local_transactions.h"

namespace zipgraph {

LocalTransactions::LocalTransactions(const EngineOptions& options, const LatestSnapshot& latest,
                                     Submit submit)
    : TransactionTable(options),
      latest_(latest),
      submit_(std::move(submit)),
      history_(latest.get()->sequence(), options.commit_history_bytes) {}

// The snapshot is taken under the lock, so that tidy() cannot forget a batch that follows it.
OpenTransaction LocalTransactions::begin() {
  tidy();
  return add([&] {
    std::shared_ptr<const Snapshot> snapshot = latest_.get();
    const uint64_t sequence = snapshot->sequence();
    return Start{std::move(snapshot), sequence};
  });
}

void LocalTransactions::tidy() {
  const uint64_t published = latest_.get()->sequence();
  history_.trim(std::min(published, end_expired().value_or(published)), published);
}

void LocalTransactions::check_until(TransactionWork& work, uint64_t sequence) const {
  const auto batches = history_.between(work.checked_sequence, sequence);
  if (!batches) fail_as_forgotten();
  for (const CommitHistory::Batch& batch : *batches) {
    work.check_next(batch, work.snapshot());
    ++work.checked_sequence;
  }
}

// Most of the checking is done here, so the commit thread has only the last few batches to check.
void LocalTransactions::commit(const std::shared_ptr<TransactionWork>& work, WriteCallback done) {
  check_until(*work, latest_.get()->sequence());
  const auto write = [this, work](Transaction& committing) {
    check_until(*work, kNone);
    work->commit_into(committing);
  };
  submit_(write, std::move(done));
}

}  // namespace zipgraph
