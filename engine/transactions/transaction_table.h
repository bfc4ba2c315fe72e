#pragma once

#include <map>

#include "base/mutex.h"
#include "engine/open_transaction.h"
#include "engine/transactions/transaction_work.h"

namespace zipgraph {

// Holds open transactions, by number. A transaction's work is lent to the thread that uses it, and
// is here otherwise, so an idle one can be ended when it expires. A subclass says where
// transactions start and commit. Thread-safe.
class TransactionTable {
 public:
  explicit TransactionTable(const EngineOptions& options) : options_(options) {}
  virtual ~TransactionTable() = default;

  // These three implement OpenTransaction. A transaction that is not here has expired.
  void run(uint64_t number, const WriteFunction& statement, const Footprint* footprint);
  void submit(uint64_t number, WriteCallback done);
  void end(uint64_t number);

  TransactionCounters& counters() { return counters_; }

 protected:
  struct Start {
    std::shared_ptr<const Snapshot> snapshot;
    uint64_t sequence = 0;
    std::shared_ptr<RemoteState> remote;
  };

  // `start` is called under a lock, which end_expired() takes too.
  OpenTransaction add(const std::function<Start()>& start);
  // Returns the sequence at which the oldest of the others started, if there is any.
  std::optional<uint64_t> end_expired();
  // Either throws or calls `done`.
  virtual void commit(const std::shared_ptr<TransactionWork>& work, WriteCallback done) = 0;
  [[noreturn]] void fail_as_forgotten() const;

  const EngineOptions& options_;

 private:
  struct Entry {
    uint64_t sequence;
    Budget::Clock::time_point deadline;
    std::unique_ptr<TransactionWork> work;  // Null while it is lent.
  };

  std::unique_ptr<TransactionWork> lend(uint64_t number);
  void take_back(uint64_t number, std::unique_ptr<TransactionWork> work);

  TransactionCounters counters_;
  Mutex mutex_;
  std::map<uint64_t, Entry> entries_
      ZG_GUARDED_BY(mutex_);  // A higher number has a later deadline.
  uint64_t next_number_ ZG_GUARDED_BY(mutex_) = 0;
};

}  // namespace zipgraph
