#include "engine/writing/committer.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/time_slice.h"
#include "engine/constraints/constraint_check.h"
#include "engine/writing/snapshot_editor.h"

namespace zipgraph {
namespace {

constexpr size_t kMostGroupWrites = 1024;
constexpr uint64_t kMostUnsyncedBytes = uint64_t{16} << 20;

}  // namespace

Committer::Committer(Directory directory, const EngineOptions& options, const LogReader& last_log,
                     LatestSnapshot& latest, TransactionTable& transactions, FormatUpgrade& upgrade,
                     Hooks hooks)
    : directory_(std::move(directory)),
      options_(options),
      latest_(latest),
      transactions_(transactions),
      upgrade_(upgrade),
      hooks_(std::move(hooks)),
      log_(last_log),
      thread_([this] { run(); }) {}

Committer::~Committer() {
  {
    const MutexLock lock(queue_mutex_);
    stopping_ = true;
  }
  queue_changed_.notify_one();
  thread_.join();
  try {
    log_.seal();
  } catch (const std::exception& error) {
    if (options_.warn) options_.warn(error.what());
  }
}

void Committer::submit(WriteFunction write, WriteCallback done) {
  {
    const MutexLock lock(queue_mutex_);
    if (queue_.size() >= options_.max_queued_writes) {
      fail(ErrorCode::unavailable, "{} writes are already waiting", queue_.size());
    }
    queue_.push_back({std::move(write), std::move(done), nullptr});
  }
  queue_changed_.notify_one();
}

// Returns the next queued writes, or none when it is time to sync or to stop.
std::vector<Committer::Request> Committer::next_group() {
  MutexLock lock(queue_mutex_);
  queue_changed_.wait_for(lock, std::chrono::microseconds(options_.sync_interval) / 2,
                          [&]() ZG_REQUIRES(queue_mutex_) { return stopping_ || !queue_.empty(); });
  std::vector<Request> group;
  for (; !queue_.empty() && group.size() < kMostGroupWrites; queue_.pop_front()) {
    group.push_back(std::move(queue_.front()));
  }
  return group;
}

void Committer::run() {
  const TimeSlice ahead_of_reads(kUrgentSlice);  // Every writer waits for this thread.
  while (true) {
    std::vector<Request> group = next_group();
    for (std::span<Request> rest = group; !rest.empty();) {
      size_t finished = rest.size();
      try {
        hooks_.wait_for_room([this] { sync_if_older({}); });
        finished = commit(rest);
        hooks_.committed();
      } catch (...) {
        transactions_.history().drop_after(latest_.get()->sequence());
        // Even a batch with an error of its own gets this one, since its error may stem from the
        // others' lost effects.
        for (Request& request : rest) request.error = std::current_exception();
      }
      for (Request& request : rest.first(finished)) {
        request.write = nullptr;  // A transaction's memory is free by the time its caller goes on.
        request.done(std::move(request.error));
      }
      rest = rest.subspan(finished);
      if (!rest.empty()) sync_if_older(options_.sync_interval / 2);
    }
    sync_if_older(options_.sync_interval / 2);
    transactions_.tidy();
    const MutexLock lock(queue_mutex_);
    if (stopping_ && queue_.empty()) return;
  }
}

// Returns how many requests it has handled. It stops early once their writes would fill a LogStore.
size_t Committer::commit(std::span<Request> group) {
  const MutexLock lock(commit_mutex_);
  const std::shared_ptr<const Snapshot> before = latest_.get();
  before->check_files();
  Snapshot state = *before;
  std::string payload;
  size_t count = 0;
  do {
    Request& request = group[count++];
    Transaction transaction(state);
    transaction.next_generated_ = &transactions_.counters().next_generated;
    try {
      request.write(transaction);
      check_batch(transaction.state_, transaction.effects_);
    } catch (...) {
      request.error = std::current_exception();
    }
    if (request.error || transaction.effects_.empty()) continue;
    state = std::move(transaction.state_);
    SnapshotEditor(state).end_batch(transaction.effects_.size());
    put_string(payload, transaction.effects_);
    transactions_.history().add(std::move(transaction.effects_));
  } while (count < group.size() &&
           state.unflushed_bytes() - before->unflushed_bytes() < options_.log_store_bytes);
  before->check_files();  // Nothing that was read from a file as it was cut may reach the log.
  if (payload.empty()) return count;
  upgrade_.run();

  if (options_.sync == SyncMode::always || log_.unsynced_bytes() > kMostUnsyncedBytes) {
    count_sync([&]() ZG_REQUIRES(commit_mutex_) {
      log_.append(before->sequence() + 1, payload, /*sync_now=*/true);
    });
  } else {
    log_.append(before->sequence() + 1, payload, /*sync_now=*/false);
  }
  log_bytes_ += payload.size();
  commits_ += state.sequence() - before->sequence();
  latest_.set(std::move(state));
  return count;
}

void Committer::sync_if_older(Budget::Clock::duration age) {
  if (options_.sync == SyncMode::always) return;
  const MutexLock lock(commit_mutex_);
  if (log_.unsynced_bytes() == 0 || Budget::Clock::now() - last_sync_ < age) return;
  try {
    count_sync([&]() ZG_REQUIRES(commit_mutex_) { log_.sync(); });
  } catch (const Error& error) {
    if (options_.warn) options_.warn(error.what());
  }
}

void Committer::sync() {
  const MutexLock lock(commit_mutex_);
  if (log_.unsynced_bytes() != 0) count_sync([&]() ZG_REQUIRES(commit_mutex_) { log_.sync(); });
}

void Committer::count_sync(const std::function<void()>& sync) {
  last_sync_ = Budget::Clock::now();
  sync();
  ++syncs_;
  sync_microseconds_ += (Budget::Clock::now() - last_sync_) / std::chrono::microseconds(1);
}

std::pair<uint64_t, std::shared_ptr<const Snapshot>> Committer::freeze() {
  const MutexLock lock(commit_mutex_);
  upgrade_.run();
  log_.sync();
  if (log_.empty()) return {log_.number(), latest_.get()};
  create_log(directory_, log_.number() + 1);
  LogReader next(directory_, log_.number() + 1);
  next.read({});
  log_ = LogWriter(next);
  return {log_.number(), latest_.get()};
}

Committer::LogEnd Committer::log_end() const {
  const MutexLock lock(commit_mutex_);
  return {log_.number(), log_.size()};
}

void Committer::replace_snapshot(const std::function<Snapshot(LogEnd)>& rebuild) {
  // This is freed after the lock is released, since freeing may take a while.
  std::shared_ptr<const Snapshot> old;
  const MutexLock lock(commit_mutex_);
  old = latest_.get();
  Snapshot replacement = rebuild({log_.number(), log_.size()});
  if (replacement.sequence() != old->sequence()) {
    fail(ErrorCode::internal, "{} is damaged: it ends at batch {}, not {}",
         directory_.path_of(FileKind::log, log_.number()), replacement.sequence(), old->sequence());
  }
  latest_.set(std::move(replacement));
}

void Committer::read_counters(EngineCounters& counters) const {
  counters.commits = commits_;
  counters.log_bytes = log_bytes_;
  counters.syncs = syncs_;
  counters.sync_microseconds = sync_microseconds_;
}

}  // namespace zipgraph
