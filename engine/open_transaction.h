#pragma once

#include "engine/transaction.h"
#include "engine/transactions/transaction_errors.h"

namespace zipgraph {

// A write that has met this many conflicts runs on the commit thread, where others wait for it.
inline constexpr int kTriesBeforeWaiting = 3;

class TransactionTable;

// A serializable transaction, from Database::begin(). It reads one snapshot and its own writes, and
// holds no lock. Any thread may use it, but only one at a time. Its database must outlive it.
class OpenTransaction {
 public:
  OpenTransaction(OpenTransaction&& other) noexcept;
  OpenTransaction& operator=(OpenTransaction&& other) noexcept;
  ~OpenTransaction() { rollback(); }

  // Runs one statement on this thread. If it throws, or breaks a unique constraint, its writes are
  // undone, and the transaction stays open.
  void run(const WriteFunction& statement);
  // Does the same for a statement that reads only `footprint` from Transaction::snapshot().
  void run(const Footprint& footprint, const WriteFunction& statement);

  // Ends the transaction, and returns once its writes are durable. If another write has changed
  // what it read, this throws `conflict` with the detail kTransactionConflict, and writes nothing.
  // A transaction that has not written never conflicts.
  void commit();
  // Does the same without waiting. It either throws or calls `done`, as Database::submit() does.
  void submit(WriteCallback done);
  // Ends the transaction, if it is still open, and writes nothing.
  void rollback() noexcept;

 private:
  friend class Database;
  explicit OpenTransaction(TransactionTable& table);
  TransactionTable& table() const;

  TransactionTable* table_;  // Null once the transaction has ended.
  uint64_t number_;
};

// Returns once the callback that `start` is given has been called, and rethrows its exception.
void wait_until_done(const std::function<void(WriteCallback)>& start);

}  // namespace zipgraph
