#include "query/procedures/running_transactions.h"

#include "query/expr/status.h"
#include "query/expr/value_text.h"

namespace zipgraph::query {

std::string RunningTransactions::Info::id() const {
  return fmt::format("neo4j-transaction-{}", number);
}

RunningTransactions::Entry::Entry(RunningTransactions& all, RuntimeValue metadata)
    : all_(all), info_{0, nanoseconds_now(), std::move(metadata)} {
  const MutexLock lock(all_.mutex_);
  info_.number = all_.next_number_++;
  place_ = all_.entries_.insert(all_.entries_.end(), this);
}

RunningTransactions::Entry::~Entry() {
  const MutexLock lock(all_.mutex_);
  all_.entries_.erase(place_);
}

void RunningTransactions::Entry::add(std::string_view statement, Budget& budget) {
  constexpr size_t kShownCodePoints = 4096;
  if (statement.size() > kShownCodePoints)
    statement = statement.substr(0, offset_of_code_point(statement, kShownCodePoints));
  const MutexLock lock(all_.mutex_);
  info_.statement = statement;
  budgets_.push_back(&budget);
  if (info_.is_terminated) budget.cancel();
}

void RunningTransactions::Entry::remove(const Budget& budget) {
  const MutexLock lock(all_.mutex_);
  std::erase(budgets_, &budget);
}

void RunningTransactions::Entry::check() const {
  const MutexLock lock(all_.mutex_);
  if (info_.is_terminated)
    throw Error(ErrorCode::conflict, "the transaction has been terminated", status::kTerminated);
}

std::vector<RunningTransactions::Info> RunningTransactions::list() const {
  std::vector<Info> infos;
  const MutexLock lock(mutex_);
  for (const Entry* entry : entries_) infos.push_back(entry->info_);
  return infos;
}

bool RunningTransactions::terminate(std::string_view id) {
  const MutexLock lock(mutex_);
  const auto found =
      std::ranges::find(entries_, id, [](const Entry* entry) { return entry->info_.id(); });
  if (found == entries_.end()) return false;
  (*found)->info_.is_terminated = true;
  for (Budget* budget : (*found)->budgets_) budget->cancel();
  return true;
}

}  // namespace zipgraph::query
