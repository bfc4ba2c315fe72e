#include "cluster/shards/replica.h"

#include <algorithm>

namespace zipgraph::cluster {
namespace {

constexpr uint64_t kMostPendingBytes = uint64_t{32} << 20;
constexpr size_t kMostPendingBatches = 1024;

}  // namespace

Replica::Replica(Shard shard, const std::string& directory, const EngineOptions& options)
    : shard_(shard),
      database_(std::make_shared<Database>(directory, OpenMode::read_write, options)) {
  offered_ = submitted_ = position_of(*database_->snapshot());
}

Replica::~Replica() { close(); }

void Replica::offer(const std::shared_ptr<const LogBatch>& batch) {
  const bool is_touched = shard_.is_touched_by(batch->effects);
  const MutexLock lock(mutex_);
  if (failure_ || batch->position <= offered_) return;
  if (is_touched) submit(batch);
  if (!failure_) offered_ = batch->position;
  changed_.notify_all();
}

void Replica::submit(const std::shared_ptr<const LogBatch>& batch) {
  const auto write = [this, batch, previous = submitted_](Transaction& transaction) {
    if (position_of(transaction.snapshot()) != previous) {
      zipgraph::fail(ErrorCode::internal, "an earlier batch of the log could not be applied");
    }
    State state{{previous, batch->position}, std::make_shared<Snapshot>(transaction.snapshot())};
    shard_.apply(batch->effects, transaction);
    set_position(transaction, batch->position);
    state.ended = Clock::now();
    const MutexLock lock(mutex_);
    earlier_.push_back(std::move(state));
  };
  const auto done = [this, batch](const std::exception_ptr& error) {
    const MutexLock lock(mutex_);
    try {
      if (error) std::rethrow_exception(error);
    } catch (const std::exception& thrown) {
      const auto* known = dynamic_cast<const Error*>(&thrown);
      if (!failure_)
        failure_.emplace(known != nullptr ? known->code() : ErrorCode::unavailable, thrown.what());
      offered_ = std::min(offered_, batch->position - 1);
    }
    pending_.pop_front();
    pending_bytes_ -= batch->effects.size();
    changed_.notify_all();
  };
  try {
    database_->submit(write, done);
    submitted_ = pending_.emplace_back(batch->position);
    pending_bytes_ += batch->effects.size();
  } catch (const Error& error) {
    failure_ = error;
  }
}

uint64_t Replica::offered() const {
  const MutexLock lock(mutex_);
  return offered_;
}

uint64_t Replica::applied() const {
  return pending_.empty() ? offered_ : std::min(offered_, pending_.front() - 1);
}

bool Replica::has_room() const {
  return pending_bytes_ <= kMostPendingBytes && pending_.size() <= kMostPendingBatches;
}

bool Replica::is_behind() const {
  const MutexLock lock(mutex_);
  return !has_room();
}

void Replica::await_room(const Budget& budget) const {
  MutexLock lock(mutex_);
  const auto is_settled = [&]() ZG_REQUIRES(mutex_) { return has_room() || failure_; };
  budget.check();
  while (!changed_.wait_for(lock, std::chrono::milliseconds(50), is_settled)) budget.check();
  if (failure_) throw Error(*failure_);
}

bool Replica::await(uint64_t position, Clock::duration most) const {
  MutexLock lock(mutex_);
  const auto is_settled = [&]() ZG_REQUIRES(mutex_) { return applied() >= position || failure_; };
  return is_settled() || (most > Clock::duration() && changed_.wait_for(lock, most, is_settled));
}

// The database's own snapshot is preferred, since it has the latest segments and layers.
std::shared_ptr<const Snapshot> Replica::at(uint64_t position) const {
  const MutexLock lock(mutex_);
  if (position > applied()) return nullptr;
  if (database_) {
    std::shared_ptr<const Snapshot> now = database_->snapshot();
    if (position_of(*now) <= position) return now;
  }
  const auto state = std::ranges::upper_bound(earlier_, position, {},
                                              [](const State& each) { return each.positions.end; });
  return state != earlier_.end() && state->positions.contains(position) ? state->snapshot : nullptr;
}

bool Replica::drop_old_states(const std::set<uint64_t>& pins) {
  // These are freed after the lock is released.
  std::vector<std::shared_ptr<const Snapshot>> dropped;
  const MutexLock lock(mutex_);
  const Clock::time_point old = Clock::now() - kRecent;
  for (State& state : earlier_) {
    if (state.ended > old) break;
    const auto pin = pins.lower_bound(state.positions.begin);
    if (pin == pins.end() || *pin >= state.positions.end)
      dropped.push_back(std::move(state.snapshot));
  }
  std::erase_if(earlier_, [](const State& state) { return !state.snapshot; });
  return database_ || !earlier_.empty();
}

// A shard that no write touches must still record its position, or the log could not be trimmed.
uint64_t Replica::make_durable() {
  MutexLock lock(mutex_);
  const std::shared_ptr<Database> database = database_;
  if (!failure_ && pending_.empty() && offered_ > submitted_) {
    const uint64_t wanted = offered_;
    submit(std::make_shared<LogBatch>(wanted));
    changed_.wait_for(lock, std::chrono::milliseconds(100),
                      [&]() ZG_REQUIRES(mutex_) { return applied() >= wanted; });
  }
  lock.unlock();
  const uint64_t position = position_of(*database->snapshot());
  database->sync();
  return position;
}

void Replica::fail(const Error& error) {
  const MutexLock lock(mutex_);
  if (!failure_) failure_ = error;
  changed_.notify_all();
}

std::optional<Error> Replica::failure() const {
  const MutexLock lock(mutex_);
  return failure_;
}

std::shared_ptr<Database> Replica::database() const {
  const MutexLock lock(mutex_);
  return database_;
}

void Replica::close() {
  is_closed_ = true;
  fail({ErrorCode::unavailable, "it is closed"});
  std::shared_ptr<Database> database;  // This is closed after the lock is released.
  MutexLock lock(mutex_);
  changed_.wait(lock, [&]() ZG_REQUIRES(mutex_) { return pending_.empty(); });
  if (!database_) return;
  database = std::move(database_);
  std::shared_ptr<const Snapshot> last;
  try {
    last = database->snapshot();
  } catch (const Error&) {
    return earlier_.clear();  // A file has been cut, so no state may be read any more.
  }
  std::erase_if(earlier_,
                [&](const State& state) { return state.positions.end > position_of(*last); });
  earlier_.push_back({{position_of(*last), offered_ + 1}, last, Clock::now()});
}

}  // namespace zipgraph::cluster
