#pragma once

#include <list>

#include "base/budget.h"
#include "base/calendar.h"
#include "base/mutex.h"
#include "query/expr/runtime_value.h"

namespace zipgraph::query {

// The transactions that SHOW TRANSACTIONS lists. A lone statement is one too. Thread-safe.
class RunningTransactions {
 public:
  struct Info {
    std::string id() const;

    uint64_t number = 0;
    int64_t started = 0;  // In nanoseconds since 1970.
    RuntimeValue metadata;
    std::string statement;  // The start of the latest one.
    bool is_terminated = false;
  };

  // Lists one transaction for as long as it lives.
  class Entry {
   public:
    Entry(RunningTransactions& all, RuntimeValue metadata);
    Entry(const Entry&) = delete;
    ~Entry();

    uint64_t number() const { return info_.number; }
    int64_t started() const { return info_.started; }
    // The budget is cancelled if the transaction is terminated before remove() is called with it.
    void add(std::string_view statement, Budget& budget);
    void remove(const Budget& budget);
    // Throws if the transaction has been terminated.
    void check() const;

   private:
    friend class RunningTransactions;

    RunningTransactions& all_;
    std::list<Entry*>::iterator place_;
    // These two are guarded by the mutex of `all_`.
    Info info_;
    std::vector<Budget*> budgets_;
  };

  std::vector<Info> list() const;
  // Returns whether there is a transaction with this id.
  bool terminate(std::string_view id);

 private:
  mutable Mutex mutex_;
  std::list<Entry*> entries_ ZG_GUARDED_BY(mutex_);
  uint64_t next_number_ ZG_GUARDED_BY(mutex_) = 1;
};

}  // namespace zipgraph::query
