#pragma once

#include "base/budget.h"
#include "engine/options.h"
#include "engine/transaction.h"
#include "engine/transactions/read_set.h"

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
  TransactionWork(std::shared_ptr<const Snapshot> snapshot, Budget::Clock::time_point deadline,
                  const EngineOptions& options, TransactionCounters& counters);
  TransactionWork(const TransactionWork&) = delete;
  ~TransactionWork();

  bool has_written() const { return !transaction_.effects().empty(); }

  // Runs a statement, and undoes its writes if it throws. With a footprint, it reads only that.
  void run(const WriteFunction& statement, const Footprint* footprint);

  // The batches up to this sequence number are known to have changed nothing that was read.
  uint64_t checked_sequence() const { return checked_sequence_; }
  // Takes the next batch that was committed after the snapshot, and throws if it conflicts.
  void check_next(const std::shared_ptr<const std::string>& batch);
  // Records the writes in the commit thread's transaction. All earlier batches must be checked.
  void commit_into(Transaction& committing) const;

 private:
  // Returns the memory of all open transactions.
  uint64_t charge_memory();
  void check_limits();

  const std::shared_ptr<const Snapshot> snapshot_;
  const Budget::Clock::time_point deadline_;
  const EngineOptions& options_;
  TransactionCounters& counters_;
  uint64_t charged_bytes_ = 0;

  Transaction transaction_;
  ReadSet reads_;
  uint64_t checked_sequence_;
  // If this transaction changes the constraints, these batches have yet to be checked against them.
  std::vector<std::shared_ptr<const std::string>> unconstrained_batches_;
};

}  // namespace zipgraph
