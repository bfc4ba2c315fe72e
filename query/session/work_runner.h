#pragma once

#include "query/store.h"

namespace zipgraph::query {

// Decides where a statement's work runs. This class runs it all on the calling thread, and a
// server's subclass keeps slow work off its event loop. No method may be called from inside
// another.
class WorkRunner {
 public:
  virtual ~WorkRunner() = default;

  // May try `work` in a QuickScope. Returns whether it has finished.
  virtual bool try_quick(const std::function<void()>& /*work*/) { return false; }
  virtual void run(Budget& /*budget*/, const std::function<void()>& work) { work(); }
  // Returns once the callback that `start` is given has been called, and rethrows its exception.
  virtual void await(const std::function<void(WriteCallback)>& start) { wait_until_done(start); }

  // Runs work that is often quick. It may be abandoned half way, and begun again.
  void run_if_quick_or_aside(Budget& budget, const std::function<void()>& work) {
    if (!try_quick(work)) run(budget, work);
  }
};

// Commits `write`, which may run several times, as a transaction of its own. It is never refused
// for a conflict. `footprint` is what it reads through Transaction::snapshot().
void commit_alone(Store& store, WorkRunner& runner, Budget& budget, const Footprint& footprint,
                  const WriteFunction& write);
// Does the same for a write that is known to be too slow to try on the commit thread first.
void commit_slow_write(Store& store, WorkRunner& runner, Budget& budget, const Footprint& footprint,
                       const WriteFunction& write);

}  // namespace zipgraph::query
