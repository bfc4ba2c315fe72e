#include "query/session/plan_cache.h"

#include "base/quick_scope.h"
#include "query/language/binder.h"
#include "query/language/parser.h"
#include "query/procedures/built_in.h"

namespace zipgraph::query {

namespace {

uint64_t elements_in(const Snapshot& snapshot) {
  return snapshot.node_count() + snapshot.edge_count();
}

}  // namespace

// A label can go from rare to common without the graph's size changing much, so age counts too. The
// snapshot of an old transaction says nothing about the graph as it is now.
bool PlanCache::is_outdated(const Snapshot& snapshot) const {
  constexpr uint64_t kLeastChange = 64;
  constexpr std::chrono::seconds kLifetime{30};
  if (statistics_ == nullptr) return true;
  if (snapshot.sequence() <= sequence_) return false;
  const auto [least, most] = std::minmax({elements_in(snapshot), elements_});
  return most - least > std::max(kLeastChange, least / 4) ||
         Budget::Clock::now() - time_ > kLifetime;
}

std::shared_ptr<const PreparedStatement> PlanCache::find(std::string_view text,
                                                         const Snapshot& snapshot) {
  const MutexLock lock(mutex_);
  const auto found = by_text_.find(text);
  if (found == by_text_.end() || is_outdated(snapshot)) return nullptr;
  plans_.splice(plans_.end(), plans_, found->second);
  return plans_.back();
}

std::shared_ptr<Statistics::Cache> PlanCache::statistics_for(const Snapshot& snapshot) {
  Plans dropped;  // They are freed after the lock is released.
  const MutexLock lock(mutex_);
  if (!is_outdated(snapshot)) return statistics_;
  by_text_.clear();
  dropped.swap(plans_);
  text_bytes_ = 0;
  elements_ = elements_in(snapshot);
  sequence_ = snapshot.sequence();
  time_ = Budget::Clock::now();
  return statistics_ = std::make_shared<Statistics::Cache>();
}

// A plan takes about a hundred times the bytes of its text.
void PlanCache::add(const std::shared_ptr<const PreparedStatement>& prepared) {
  constexpr size_t kMostPlans = 1024;
  constexpr uint64_t kMostTextBytes = uint64_t{256} << 10;
  const MutexLock lock(mutex_);
  if (prepared->text.size() > kMostTextBytes / 16 || by_text_.contains(prepared->text)) return;
  by_text_.emplace(prepared->text, plans_.insert(plans_.end(), prepared));
  text_bytes_ += prepared->text.size();
  while (plans_.size() > kMostPlans || text_bytes_ > kMostTextBytes) {
    text_bytes_ -= plans_.front()->text.size();
    by_text_.erase(plans_.front()->text);
    plans_.pop_front();
  }
}

std::shared_ptr<const PreparedStatement> PlanCache::prepare(std::string_view text,
                                                            const gpu::Context& context,
                                                            const Snapshot& snapshot) {
  if (std::shared_ptr<const PreparedStatement> known = find(text, snapshot)) return known;
  QuickScope::leave();
  Reservation memory(context.budget);
  const auto prepared = std::make_shared<PreparedStatement>();
  prepared->plan = bind_statement(parse_statement(text, memory), text, procedures_, context.budget);
  prepared->text = text;
  Statistics statistics(context, snapshot, statistics_for(snapshot));
  optimise(prepared->plan, statistics, options_, context.budget);
  add(prepared);
  return prepared;
}

bool statement_writes(std::string_view text) {
  static const Procedures kProcedures = built_in_procedures();
  Budget unlimited;
  Reservation memory(unlimited);
  const StatementPlan plan =
      bind_statement(parse_statement(text, memory), text, kProcedures, unlimited);
  return plan.writes && plan.mode != StatementPlan::Mode::explain;
}

}  // namespace zipgraph::query
