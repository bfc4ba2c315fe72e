#include "engine/transactions/transaction_work.h"

#include <algorithm>

#include "base/error.h"
#include "engine/constraints/constraint_check.h"
#include "engine/transactions/transaction_errors.h"

namespace zipgraph {

void fail_as_expired(const EngineOptions& options) {
  throw Error(ErrorCode::timeout,
              fmt::format("the transaction was open for more than {} ms, so nothing was written",
                          options.max_transaction_age.count()),
              kTransactionLimit);
}

TransactionWork::TransactionWork(std::shared_ptr<const Snapshot> snapshot,
                                 Budget::Clock::time_point deadline, const EngineOptions& options,
                                 TransactionCounters& counters, std::shared_ptr<RemoteState> remote)
    : snapshot_(std::move(snapshot)),
      remote_(std::move(remote)),
      deadline_(deadline),
      options_(options),
      counters_(counters),
      transaction_(*snapshot_, remote_.get()) {
  transaction_.next_generated_ = &counters.next_generated;
  transaction_.reads_ = &reads_;
  transaction_.check_limits_ = [this] { check_limits(); };
}

TransactionWork::~TransactionWork() { counters_.memory_bytes -= charged_bytes_; }

// The writes are in memory twice: as effects, and in the transaction's own LogStore.
uint64_t TransactionWork::charge_memory() {
  const uint64_t bytes = transaction_.state_.unflushed_bytes() - snapshot_->unflushed_bytes() +
                         2 * transaction_.effects_.size() + reads_.bytes();
  return counters_.memory_bytes += bytes - std::exchange(charged_bytes_, bytes);
}

void TransactionWork::check_limits() {
  if (Budget::Clock::now() > deadline_) fail_as_expired(options_);
  const uint64_t before = charged_bytes_;
  if (charge_memory() <= options_.transaction_memory_bytes || charged_bytes_ <= before) return;
  const bool is_too_large = charged_bytes_ > options_.transaction_memory_bytes;
  throw Error(is_too_large ? ErrorCode::resource_limit : ErrorCode::unavailable,
              fmt::format("open transactions may take {} bytes together, and this one needs {}",
                          options_.transaction_memory_bytes, charged_bytes_),
              kTransactionLimit);
}

// A statement that is undone keeps its reads, since its caller has seen it fail.
void TransactionWork::run(const WriteFunction& statement, const Footprint* footprint) {
  snapshot_->check_files();
  Snapshot state_before = transaction_.state_;
  const size_t effects_before = transaction_.effects_.size();
  transaction_.keeps_to_footprint_ = footprint != nullptr;
  try {
    if (footprint != nullptr) {
      reads_.add(*footprint);
      transaction_.fetch(*footprint);
    }
    statement(transaction_);
    const std::string_view written = std::string_view(transaction_.effects_).substr(effects_before);
    check_statement(transaction_.state_, written, reads_);
    if (remote_) remote_->check_batch(transaction_.state_, transaction_.effects_, written);
    check_limits();
  } catch (...) {
    transaction_.effects_.resize(effects_before);
    transaction_.state_ =
        remote_ ? remote_->state_after(transaction_.effects_) : std::move(state_before);
    charge_memory();
    throw;
  }
}

void TransactionWork::check_next(const std::shared_ptr<const std::string>& batch,
                                 const Snapshot& before) {
  if (reads_.is_changed_by(*batch, before)) {
    throw Error(ErrorCode::conflict,
                "another write has changed what this transaction read, so nothing was written",
                kTransactionConflict);
  }
  if (changes_constraints()) unconstrained_batches_.push_back(batch);
}

void TransactionWork::commit_into(Transaction& committing) const {
  for (const auto& batch : unconstrained_batches_) committing.fetch(footprint_of(*batch));
  committing.record(transaction_.effects_);
  for (const auto& batch : unconstrained_batches_) {
    check_batch(committing.state_, *batch);
    if (remote_) committing.remote_->check_batch(committing.state_, committing.effects_, *batch);
  }
}

}  // namespace zipgraph
