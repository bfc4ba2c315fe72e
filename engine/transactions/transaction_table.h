#pragma once

#include <map>

#include "engine/transactions/commit_history.h"
#include "engine/transactions/transaction_work.h"
#include "engine/writing/latest_snapshot.h"

namespace zipgraph {

// Holds a database's open transactions, by number. A transaction's work is lent to the thread that
// uses it, and is here otherwise, so an idle one can be ended when it expires. Thread-safe.
class TransactionTable {
 public:
  // Does what Database::submit() does.
  using Submit = std::function<void(WriteFunction, WriteCallback)>;

  TransactionTable(const EngineOptions& options, const LatestSnapshot& latest, Submit submit);

  // These four implement OpenTransaction. A transaction that is not here has expired.
  uint64_t begin();
  void run(uint64_t number, const WriteFunction& statement, const Footprint* footprint);
  void submit(uint64_t number, WriteCallback done);
  void end(uint64_t number);

  // The rest is for the commit thread.
  CommitHistory& history() { return history_; }
  TransactionCounters& counters() { return counters_; }
  // Ends the transactions that have expired, and forgets the batches that none needs.
  void tidy();

 private:
  struct Entry {
    uint64_t sequence;
    Budget::Clock::time_point deadline;
    std::unique_ptr<TransactionWork> work;  // Null while it is lent.
  };

  std::unique_ptr<TransactionWork> lend(uint64_t number);
  void take_back(uint64_t number, std::unique_ptr<TransactionWork> work);
  void check_until(TransactionWork& work, uint64_t sequence) const;

  const EngineOptions& options_;
  const LatestSnapshot& latest_;
  const Submit submit_;
  CommitHistory history_;
  TransactionCounters counters_;

  Mutex mutex_;
  // A higher number has a later sequence and a later deadline.
  std::map<uint64_t, Entry> entries_ ZG_GUARDED_BY(mutex_);
  uint64_t next_number_ ZG_GUARDED_BY(mutex_) = 0;
};

}  // namespace zipgraph
