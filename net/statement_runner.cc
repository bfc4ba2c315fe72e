#include "net/statement_runner.h"

#include "base/quick_scope.h"

namespace zipgraph::net {

bool StatementRunner::try_quick(const std::function<void()>& work) {
  return !page_faults_.are_recent() && QuickScope::attempt(work);
}

void StatementRunner::await(const std::function<void(WriteCallback)>& start) {
  std::exception_ptr failure;
  scheduler_.wait([&](Scheduler::Wake wake) {
    start([&, wake = std::move(wake)](std::exception_ptr error) {
      failure = std::move(error);
      wake();
    });
  });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace zipgraph::net
