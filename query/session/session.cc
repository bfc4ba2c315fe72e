#include "query/session/session.h"

#include "base/quick_scope.h"
#include "query/expr/status.h"

namespace zipgraph::query {

namespace {

// This many rows are computed with a statement's start, so that most results need no second step.
constexpr uint64_t kFirstRows = 100;
constexpr uint64_t kPulledRows = 1024;

}  // namespace

Session::Result& Session::find(uint64_t result) const {
  const auto found = results_.find(result);
  if (found == results_.end())
    fail_with(status::kRequestInvalid, "there is no open result {}", result);
  return *found->second;
}

void Session::open(const TransactionSettings& settings) {
  rollback();
  if (engine_.store.is_remote()) refuse_cluster();
  listed_.emplace(engine_.transactions, settings.metadata);
  is_read_only_ = settings.is_read_only;
  has_written_ = false;
  deadline_.reset();
  if (settings.timeout)
    deadline_ = Budget::Clock::now() + std::min(*settings.timeout, limits_.max_timeout);
}

void Session::begin(const TransactionSettings& settings) {
  open(settings);
  open_ = engine_.store.begin();
}

void Session::commit() {
  listed_.value().check();
  Budget(deadline_.value_or(Budget::Clock::time_point::max())).check();
  if (rights == Rights::read && has_written_)
    fail(ErrorCode::forbidden, "the token has lost the role write, so nothing was written");
  results_.clear();
  runner_.await([&](WriteCallback done) { open_.value().submit(std::move(done)); });
  rollback();
}

void Session::rollback() {
  results_.clear();
  open_.reset();
  listed_.reset();
  next_result_ = 0;
}

void Session::renew_deadline(Result& result) const {
  result.budget.set_deadline(deadline_.value_or(Budget::Clock::now() + limits_.timeout));
}

// A cancelled budget says only that the work was stopped.
void Session::guarded(const std::function<void()>& work) const {
  try {
    if (open_) listed_.value().check();
    work();
  } catch (const Error&) {
    listed_.value().check();
    throw;
  }
}

uint64_t Session::run(std::string_view text, const RuntimeValue& parameters,
                      const TransactionSettings& settings) {
  if (!open_) open(settings);
  if (results_.size() == kMaxOpenResults)
    fail(ErrorCode::resource_limit, "a transaction has at most {} open results", kMaxOpenResults);
  auto result = std::make_unique<Result>(limits_.memory_bytes);
  renew_deadline(*result);
  guarded([&] {
    open_ ? run_in_transaction(*result, text, parameters) : run_alone(*result, text, parameters);
  });
  // A transaction may keep many results, and each keeps its parameters.
  if (open_) result->parameter_memory.resize(parameters.total_bytes());
  results_.emplace(next_result_, std::move(result));
  return next_result_++;
}

void Session::prepare(Result& result, std::string_view text, const RuntimeValue& parameters,
                      const Snapshot& snapshot) {
  result.statement.emplace(engine_,
                           engine_.plans.prepare(text, {engine_.device, result.budget}, snapshot),
                           parameters, rights, result.budget, listed_.value());
  if (is_read_only_ && result.statement->writes())
    fail_with(status::kAccessMode,
              "the statement may write, but its transaction is only for reading");
}

void Session::run_alone(Result& result, std::string_view text, const RuntimeValue& parameters) {
  runner_.run_if_quick_or_aside(result.budget, [&] {
    std::shared_ptr<const Snapshot> snapshot = engine_.store.latest()->snapshot();
    prepare(result, text, parameters, *snapshot);
    if (result.statement->writes()) return;
    result.statement->read(std::move(snapshot), /*is_committed=*/true);
    result.statement->prefetch(kFirstRows);
    result.needs_no_worker = QuickScope::is_active() && result.statement->has_prefetched(kNone);
  });
  Statement& statement = result.statement.value();
  if (!statement.writes()) return;
  if (statement.plan().has_own_transactions) {
    return runner_.run(result.budget,
                       [&] { statement.write_in_batches([&] { renew_deadline(result); }); });
  }
  commit_alone(engine_.store, runner_, result.budget, {}, [&](Transaction& transaction) {
    statement.write(transaction);
    result.needs_no_worker = QuickScope::is_active();
  });
}

void Session::run_in_transaction(Result& result, std::string_view text,
                                 const RuntimeValue& parameters) {
  const auto start = [&](Transaction& transaction) {
    const Snapshot& now = transaction.snapshot_for({});
    prepare(result, text, parameters, now);
    Statement& statement = result.statement.value();
    if (statement.writes() && statement.plan().has_own_transactions) {
      fail_with(status::kTransactionStartFailed,
                "CALL {{ }} IN TRANSACTIONS cannot run inside an explicit transaction");
    }
    if (statement.writes()) {
      has_written_ = true;
      statement.write(transaction);
    } else {
      statement.read(std::make_shared<Snapshot>(now),
                     /*is_committed=*/transaction.effects().empty());
      statement.prefetch(kFirstRows, is_read_only_ ? nullptr : &transaction);
    }
    result.needs_no_worker = QuickScope::is_active() && statement.has_prefetched(kNone);
  };
  runner_.run_if_quick_or_aside(result.budget, [&] { open_.value().run(start); });
}

uint64_t Session::pull(uint64_t number, uint64_t most, const Statement::TakeRow& take_row) {
  Result& result = find(number);
  Statement& statement = result.statement.value();
  if (result.needs_no_worker || statement.is_done()) return statement.take(most, take_row);
  most = std::min(most, kPulledRows);
  uint64_t count = 0;
  const auto compute_and_take = [&] {
    if (open_) {
      open_->run([&](Transaction& transaction) {
        statement.prefetch(most, is_read_only_ ? nullptr : &transaction);
      });
    } else {
      statement.prefetch(most);
    }
    count = statement.take(most, take_row);
  };
  renew_deadline(result);
  guarded([&] { runner_.run(result.budget, compute_and_take); });
  return count;
}

void Session::close(uint64_t result) {
  results_.erase(result);
  if (!open_) rollback();
}

}  // namespace zipgraph::query
