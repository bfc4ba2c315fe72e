#include "http/committing.h"

#include <algorithm>
#include <atomic>

#include "net/statement_runner.h"

namespace zipgraph::http {
namespace {

void run_write(Service& service, PendingWrite& pending, Transaction& transaction) {
  Budget budget(Budget::Clock::time_point::max(), service.options.query_memory_bytes);
  pending.response = pending.write->run({service.device, budget}, transaction);
}

void commit_slow_write(Service& service, PendingWrite& pending, net::Scheduler& scheduler) {
  net::StatementRunner runner(scheduler, service.page_faults, net::WorkerPool::brief);
  Budget budget(Budget::Clock::now() + service.options.default_timeout);
  try {
    query::commit_slow_write(
        service.store, runner, budget, pending.write->footprint,
        [&](Transaction& transaction) { run_write(service, pending, transaction); });
  } catch (const std::exception&) {
    pending.error = error_of(std::current_exception());
  }
}

// The writes that are queued together. Once one is found to be slow, those after it are taken back
// too, so that the order is kept.
class QueuedWrites {
 public:
  QueuedWrites(Service& service, std::span<PendingWrite> writes)
      : service_(service), writes_(writes), first_slow_(writes.size()) {}

  // Returns how many of the writes have their outcome.
  size_t commit(net::Scheduler& scheduler) {
    scheduler.wait([&](net::Scheduler::Wake wake) {
      wake_ = std::move(wake);
      for (size_t i = 0; i < writes_.size(); ++i) submit(i);
      finish_one();
    });
    return first_slow_;
  }

 private:
  void submit(size_t i) {
    const auto finish = [this, i](const std::exception_ptr& failure) {
      if (failure && i < first_slow_) writes_[i].error = error_of(failure);
      finish_one();
    };
    ++unfinished_;
    writes_[i].error.reset();
    try {
      service_.store.submit(
          writes_[i].write->footprint,
          [this, i](Transaction& transaction) { apply(i, transaction); }, finish);
    } catch (const std::exception&) {
      finish(std::current_exception());
    }
  }

  void apply(size_t i, Transaction& transaction) {
    const auto run = [&] { run_write(service_, writes_[i], transaction); };
    if (i < first_slow_) {
      if (service_.store.is_remote() || !writes_[i].write->reads_only_footprint) return run();
      if (QuickScope::attempt(run)) return;
      first_slow_ = i;
    }
    fail(ErrorCode::unavailable, "the write was taken back");  // This discards its effects.
  }

  void finish_one() {
    if (--unfinished_ != 0) return;
    // Waking the request may destroy this object, so the function is moved out of it first.
    const net::Scheduler::Wake wake = std::move(wake_);
    wake();
  }

  Service& service_;
  std::span<PendingWrite> writes_;
  net::Scheduler::Wake wake_;
  std::atomic<size_t> unfinished_ = 1;
  std::atomic<size_t> first_slow_;
};

}  // namespace

void commit_in_order(Service& service, std::span<PendingWrite> writes, net::Scheduler& scheduler) {
  // After a slow write, few are queued at first, so that a run of slow ones is not queued many
  // times.
  for (size_t most = writes.size(); !writes.empty(); most *= 2) {
    const size_t queued = std::min(most, writes.size());
    const size_t finished = QueuedWrites(service, writes.first(queued)).commit(scheduler);
    writes = writes.subspan(finished);
    if (finished == queued) continue;
    writes[0].error.reset();
    commit_slow_write(service, writes[0], scheduler);
    writes = writes.subspan(1);
    most = 1;
  }
}

Response commit(Service& service, const Write& write, net::Scheduler& scheduler) {
  PendingWrite pending{&write};
  commit_in_order(service, {&pending, 1}, scheduler);
  if (pending.error) throw Error(*pending.error);
  return std::move(pending.response);
}

}  // namespace zipgraph::http
