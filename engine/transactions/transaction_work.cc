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
                                 TransactionCounters& counters)
    : snapshot_(std::move(snapshot)),
      deadline_(deadline),
      options_(options),
      counters_(counters),
      transaction_(*snapshot_),
      checked_sequence_(snapshot_->sequence()) {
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
  Snapshot state_before = transaction_.state_;
  const size_t effects_before = transaction_.effects_.size();
  transaction_.keeps_to_footprint_ = footprint != nullptr;
  try {
    if (footprint != nullptr) reads_.add(*footprint);
    statement(transaction_);
    check_statement(transaction_.state_,
                    std::string_view(transaction_.effects_).substr(effects_before), reads_);
    check_limits();
  } catch (...) {
    transaction_.state_ = std::move(state_before);
    transaction_.effects_.resize(effects_before);
    charge_memory();
    throw;
  }
}

void TransactionWork::check_next(const std::shared_ptr<const std::string>& batch) {
  if (reads_.is_changed_by(*batch, *snapshot_)) {
    throw Error(ErrorCode::conflict,
                "another write has changed what this transaction read, so nothing was written",
                kTransactionConflict);
  }
  if (transaction_.state_.constraints().data() != snapshot_->constraints().data()) {
    unconstrained_batches_.push_back(batch);
  }
  ++checked_sequence_;
}

void TransactionWork::commit_into(Transaction& committing) const {
  committing.record(transaction_.effects_);
  for (const auto& batch : unconstrained_batches_) check_batch(committing.state_, *batch);
}

}  // namespace zipgraph
