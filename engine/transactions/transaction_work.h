#pragma once

#include "base/budget.h"
#include "engine/options.h"
#include "engine/transaction.h"
#include "engine/transactions/read_set.h"
#include "engine/transactions/remote_state.h"

namespace zipgraph {

// The counters that all transactions of one database share.
struct TransactionCounters {
  std::atomic<uint64_t> next_generated = 0;
  std::atomic<uint64_t> memory_bytes = 0;
};

// Throws the error for a transaction that has been open for longer than `options` allow.
[[noreturn]] void fail_as_expired(const EngineOptions& options);

// One open transaction's snapshot, writes and reads. Only one thread at a time may use it.
class TransactionWork {
 public:
  // In a cluster, `snapshot` holds only what `remote` has fetched.
  TransactionWork(std::shared_ptr<const Snapshot> snapshot, Budget::Clock::time_point deadline,
                  const EngineOptions& options, TransactionCounters& counters,
                  std::shared_ptr<RemoteState> remote);
  TransactionWork(const TransactionWork&) = delete;
  ~TransactionWork();

  bool has_written() const { return !transaction_.effects().empty(); }

  bool changes_constraints() const {
    return transaction_.state_.constraints().data() != snapshot_->constraints().data();
  }
  const ReadSet& reads() const { return reads_; }
  RemoteState* remote() const { return remote_.get(); }
  // Runs a statement, and undoes its writes if it throws. With a footprint, it reads only that.
  void run(const WriteFunction& statement, const Footprint* footprint);

  // Takes the next effects that were committed after the snapshot, and throws if they conflict.
  // `before` stands for that snapshot, of which it must have ReadSet::needed_to_check().
  void check_next(const std::shared_ptr<const std::string>& batch, const Snapshot& before);
  const Snapshot& snapshot() const { return *snapshot_; }
  // Records the writes in the commit thread's transaction. All earlier batches must be checked.
  void commit_into(Transaction& committing) const;

  // The batches up to this one are known to have changed nothing that was read.
  uint64_t checked_sequence = 0;

 private:
  // Returns the memory of all open transactions.
  uint64_t charge_memory();
  void check_limits();

  const std::shared_ptr<const Snapshot> snapshot_;
  const std::shared_ptr<RemoteState> remote_;
  const Budget::Clock::time_point deadline_;
  const EngineOptions& options_;
  TransactionCounters& counters_;
  uint64_t charged_bytes_ = 0;

  Transaction transaction_;
  ReadSet reads_;

  // If this transaction changes the constraints, these batches have yet to be checked against them.
  std::vector<std::shared_ptr<const std::string>> unconstrained_batches_;
};

}  // namespace zipgraph
