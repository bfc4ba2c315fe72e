#include "engine/transactions/transaction_table.h"

#include "base/error.h"
#include "engine/transactions/transaction_errors.h"

namespace zipgraph {

TransactionTable::TransactionTable(const EngineOptions& options, const LatestSnapshot& latest,
                                   Submit submit)
    : options_(options),
      latest_(latest),
      submit_(std::move(submit)),
      history_(latest.get()->sequence(), options.commit_history_bytes) {}

uint64_t TransactionTable::begin() {
  tidy();
  const MutexLock lock(mutex_);
  if (entries_.size() >= options_.max_open_transactions) {
    throw Error(ErrorCode::unavailable,
                fmt::format("{} transactions are open already", entries_.size()),
                kTransactionLimit);
  }
  // The snapshot is taken under the lock, so that tidy() cannot forget a batch that follows it.
  const std::shared_ptr<const Snapshot> snapshot = latest_.get();
  const auto deadline = Budget::Clock::now() + options_.max_transaction_age;
  entries_.emplace(next_number_, Entry{snapshot->sequence(), deadline,
                                       std::make_unique<TransactionWork>(snapshot, deadline,
                                                                         options_, counters_)});
  return next_number_++;
}

std::unique_ptr<TransactionWork> TransactionTable::lend(uint64_t number) {
  latest_.get()->check_files();
  const MutexLock lock(mutex_);
  const auto entry = entries_.find(number);
  if (entry == entries_.end() || Budget::Clock::now() > entry->second.deadline) {
    fail_as_expired(options_);
  }
  if (entry->second.work == nullptr) {
    fail(ErrorCode::invalid_request, "the transaction is still running a statement");
  }
  return std::move(entry->second.work);
}

void TransactionTable::take_back(uint64_t number, std::unique_ptr<TransactionWork> work) {
  const MutexLock lock(mutex_);
  const auto entry = entries_.find(number);
  if (entry != entries_.end()) entry->second.work = std::move(work);
}

void TransactionTable::run(uint64_t number, const WriteFunction& statement,
                           const Footprint* footprint) {
  std::unique_ptr<TransactionWork> work = lend(number);
  std::exception_ptr failure;
  try {
    work->run(statement, footprint);
  } catch (...) {
    failure = std::current_exception();
  }
  take_back(number, std::move(work));
  if (failure) std::rethrow_exception(failure);
}

void TransactionTable::check_until(TransactionWork& work, uint64_t sequence) const {
  const auto batches = history_.between(work.checked_sequence(), sequence);
  if (!batches) {
    throw Error(
        ErrorCode::conflict,
        fmt::format("more than {} bytes were written while this transaction was open, which "
                    "is too many to check it against, so nothing was written",
                    options_.commit_history_bytes),
        kTransactionConflict);
  }
  for (const CommitHistory::Batch& batch : *batches) work.check_next(batch);
}

// Most of the checking is done here, so the commit thread has only the last few batches to check.
void TransactionTable::submit(uint64_t number, WriteCallback done) {
  try {
    const std::shared_ptr<TransactionWork> work = lend(number);
    if (work->has_written()) {
      check_until(*work, latest_.get()->sequence());
      const auto write = [this, work](Transaction& committing) {
        check_until(*work, kNone);
        work->commit_into(committing);
      };
      return submit_(write, [this, number, done = std::move(done)](std::exception_ptr failure) {
        end(number);
        done(std::move(failure));
      });
    }
  } catch (...) {
    end(number);
    throw;
  }
  end(number);
  done(nullptr);
}

void TransactionTable::end(uint64_t number) {
  decltype(entries_)::node_type ended;  // It is freed after the lock is released.
  const MutexLock lock(mutex_);
  ended = entries_.extract(number);
}

void TransactionTable::tidy() {
  std::vector<std::unique_ptr<TransactionWork>> expired;
  const MutexLock lock(mutex_);
  for (auto entry = entries_.begin();
       entry != entries_.end() && entry->second.deadline < Budget::Clock::now();) {
    if (entry->second.work == nullptr) {
      ++entry;
      continue;
    }
    expired.push_back(std::move(entry->second.work));
    entry = entries_.erase(entry);
  }
  const uint64_t published = latest_.get()->sequence();
  history_.trim(entries_.empty() ? published : entries_.begin()->second.sequence, published);
}

}  // namespace zipgraph
