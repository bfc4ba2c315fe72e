#pragma once

#include <functional>

#include "base/budget.h"

namespace zipgraph::net {

// Each kind of long work has its own threads and queue, so that none can starve another. `brief`
// is for what is only too slow for an event loop, such as a point read that waits for the disk.
enum class WorkerPool { query, import, admin, report, brief };

// Lets a request's handler wait for long work. This class blocks the calling thread, while a
// server's subclass suspends a fibre. Neither method may be called from a catch block, or from
// inside the other.
class Scheduler {
 public:
  using Wake = std::function<void()>;

  virtual ~Scheduler() = default;

  // Runs long work, and rethrows what it throws. `budget` is cancelled if the client leaves.
  // Throws `unavailable` when the pool's queue is full.
  virtual void run(WorkerPool pool, Budget& budget, const std::function<void()>& work);
  // Calls `start`. Unless that throws, returns once some thread has called its argument.
  virtual void wait(const std::function<void(Wake)>& start);
};

}  // namespace zipgraph::net
