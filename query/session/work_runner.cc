#include "query/session/work_runner.h"

#include "base/error.h"
#include "base/quick_scope.h"
#include "engine/transactions/transaction_errors.h"

namespace zipgraph::query {

namespace {

// Returns false if the transaction has met a conflict or a limit, and so has written nothing.
bool try_transaction(Store& store, WorkRunner& runner, Budget& budget, const Footprint& footprint,
                     const WriteFunction& write) try {
  std::optional<OpenTransaction> transaction;
  runner.run(budget, [&] { transaction.emplace(store.begin()).run(footprint, write); });
  runner.await([&](WriteCallback done) { transaction->submit(std::move(done)); });
  return true;
} catch (const Error& error) {
  if (error.detail() != kTransactionConflict && error.detail() != kTransactionLimit) throw;
  return false;
}

bool try_transactions(Store& store, WorkRunner& runner, Budget& budget, const Footprint& footprint,
                      const WriteFunction& write) {
  for (int tries = 0; tries < kTriesBeforeWaiting; ++tries) {
    if (try_transaction(store, runner, budget, footprint, write)) return true;
  }
  return false;
}

}  // namespace

// On the commit thread nothing can conflict with it, but every other write waits.
void commit_slow_write(Store& store, WorkRunner& runner, Budget& budget, const Footprint& footprint,
                       const WriteFunction& write) {
  if (try_transactions(store, runner, budget, footprint, write)) return;
  runner.await([&](WriteCallback done) { store.submit(footprint, write, std::move(done)); });
}

void commit_alone(Store& store, WorkRunner& runner, Budget& budget, const Footprint& footprint,
                  const WriteFunction& write) {
  bool is_slow = false;
  const auto attempt = [&](Transaction& transaction) {
    is_slow = !QuickScope::attempt([&] { write(transaction); });
    if (is_slow)
      fail(ErrorCode::unavailable, "the write was taken back");  // This discards its effects.
  };
  try {
    return runner.await(
        [&](WriteCallback done) { store.submit(footprint, attempt, std::move(done)); });
  } catch (const Error&) {
    if (!is_slow) throw;
  }
  if (try_transactions(store, runner, budget, footprint, write)) return;
  // A worker waits for the commit thread, since only run() cancels the budget if the client leaves.
  runner.run(budget, [&] {
    wait_until_done([&](WriteCallback done) { store.submit(footprint, write, std::move(done)); });
  });
}

}  // namespace zipgraph::query
