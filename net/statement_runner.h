#pragma once

#include "net/page_faults.h"
#include "net/scheduler.h"
#include "net/tokens.h"
#include "query/session/statement.h"
#include "query/session/work_runner.h"

namespace zipgraph::net {

inline query::Rights rights_of(Role role) {
  return role == Role::admin   ? query::Rights::admin
         : role == Role::write ? query::Rights::write
                               : query::Rights::read;
}

// Runs statements and commits through a request's Scheduler.
class StatementRunner final : public query::WorkRunner {
 public:
  // Both must outlive this object. Slow work goes to `pool`.
  StatementRunner(Scheduler& scheduler, PageFaults& page_faults,
                  WorkerPool pool = WorkerPool::query)
      : scheduler_(scheduler), page_faults_(page_faults), pool_(pool) {}

  bool try_quick(const std::function<void()>& work) override;
  void run(Budget& budget, const std::function<void()>& work) override {
    scheduler_.run(pool_, budget, work);
  }
  void await(const std::function<void(WriteCallback)>& start) override;

 private:
  Scheduler& scheduler_;
  PageFaults& page_faults_;
  WorkerPool pool_;
};

}  // namespace zipgraph::net
