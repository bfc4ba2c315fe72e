#pragma once

#include "engine/transactions/commit_history.h"
#include "engine/transactions/transaction_table.h"
#include "engine/writing/latest_snapshot.h"

namespace zipgraph {

// The open transactions of one database, and the batches that they are checked against.
class LocalTransactions final : public TransactionTable {
 public:
  // Does what Database::submit() does.
  using Submit = std::function<void(WriteFunction, WriteCallback)>;

  LocalTransactions(const EngineOptions& options, const LatestSnapshot& latest, Submit submit);

  OpenTransaction begin();

  // The rest is for the commit thread.
  CommitHistory& history() { return history_; }
  // Ends the transactions that have expired, and forgets the batches that none needs.
  void tidy();

 private:
  void commit(const std::shared_ptr<TransactionWork>& work, WriteCallback done) override;
  void check_until(TransactionWork& work, uint64_t sequence) const;

  const LatestSnapshot& latest_;
  const Submit submit_;
  CommitHistory history_;
};

}  // namespace zipgraph
