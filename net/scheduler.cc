#include "net/scheduler.h"

#include <future>
#include <memory>

namespace zipgraph::net {

void Scheduler::run(WorkerPool /*pool*/, Budget& /*budget*/, const std::function<void()>& work) {
  work();
}

void Scheduler::wait(const std::function<void(Wake)>& start) {
  const auto woken = std::make_shared<std::promise<void>>();
  const std::future<void> future = woken->get_future();
  start([woken] { woken->set_value(); });
  future.wait();
}

}  // namespace zipgraph::net
