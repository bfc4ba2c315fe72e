#include "cluster/writing/writer.h"

#include "cluster/query/sharded_graph.h"

namespace zipgraph::cluster {
namespace {

using namespace std::chrono_literals;

constexpr size_t kMostGroupWrites = 1024;
constexpr size_t kMostGroupReads = 16384;
// Bounds the wait in the queue, and separately the wait for a turn at the log.
constexpr auto kMostWaiting = 30s;
// After other servers' writes have invalidated this many runs of a group, the writer claims the log
// by appending an empty open entry.
constexpr int kRunsBeforeClaim = 2;
// Other writers wait for an open run of entries until it has not grown for this long.
constexpr auto kClaimTime = 2s;

}  // namespace

Writer::Writer(const SharedLog& log, LogFollower& follower, Router& router,
               const ClusterOptions& options)
    : log_(log),
      follower_(follower),
      router_(router),
      memory_bytes_(options.write_memory_bytes),
      max_queued_(options.engine.max_queued_writes),
      thread_([this] { run(); }) {}

Writer::~Writer() {
  const MutexLock lock(mutex_);
  is_stopping_ = true;
  changed_.notify_one();
}

void Writer::submit(const Footprint& footprint, Database::Write write, Database::Done done) {
  const MutexLock lock(mutex_);
  if (queue_.size() >= max_queued_)
    fail(ErrorCode::unavailable, "{} writes are already waiting", queue_.size());
  queue_.push_back({footprint, std::move(write), std::move(done), Clock::now()});
  changed_.notify_one();
}

std::shared_ptr<const query::Graph> Writer::within(const Transaction& transaction) {
  write_group_->depend_on_everything();
  const uint64_t position = write_group_->position();
  return sharded_graph(
      router_.shards_at({position, write_group_->effects() + transaction.effects()}),
      {position, transaction.snapshot().next_id(), /*is_pending=*/true});
}

void Writer::run() {
  for (std::vector<WriteRequest> group;;) {
    {
      MutexLock lock(mutex_);
      changed_.wait(lock, [&]() ZG_REQUIRES(mutex_) {
        return is_stopping_ || !queue_.empty() || !group.empty();
      });
      const bool takes_more = group.empty();
      for (size_t reads = 0; takes_more && !queue_.empty() && group.size() < kMostGroupWrites &&
                             reads < kMostGroupReads;
           queue_.pop_front()) {
        const Footprint& footprint = group.emplace_back(std::move(queue_.front())).footprint;
        reads += footprint.nodes.size() + footprint.edges.size() + footprint.receipts.size();
      }
      if (group.empty()) return;
    }
    size_t count = group.size();
    try {
      count = commit(group);
    } catch (...) {
      for (WriteRequest& request : group) request.error = std::current_exception();
    }
    write_group_.reset();
    for (WriteRequest& request : std::span(group).first(count))
      request.done(std::move(request.error));
    group.erase(group.begin(), group.begin() + static_cast<ptrdiff_t>(count));
  }
}

// Returns how many of the group's writes it has handled.
size_t Writer::commit(std::span<WriteRequest> group) {
  if (Clock::now() > group.back().arrival + kMostWaiting) {
    fail(ErrorCode::unavailable,
         "writes are arriving faster than the log takes them; this one was not made");
  }
  const Clock::time_point deadline = Clock::now() + kMostWaiting;
  head_ = follower_.recent();
  // Until etcd has been asked, the head may be older than a write that another server has
  // acknowledged.
  bool has_asked_etcd = false;
  size_t count = 0;
  for (int runs = 0;; has_asked_etcd = true) {
    wait_for_turn(deadline);
    if (!write_group_ || write_group_->position() != head_.position) {
      write_group_.reset();
      if (runs >= kRunsBeforeClaim && !append({}, /*is_first=*/true, /*is_last=*/false)) continue;
      count = run_group(group);
      ++runs;
    }
    if (!write_group_->effects().empty() || own_open_entry_ == head_.index) {
      if (append_effects()) return count;
    } else if (has_asked_etcd) {
      return count;
    } else {
      head_ = follower_.fresh();
    }
  }
}

// A group that exceeds the memory limit is halved, so that one write that reads too much does not
// fail the others.
size_t Writer::run_group(std::span<WriteRequest> group) {
  write_group_.emplace(router_.shards_at({head_.position}), head_, memory_bytes_);
  try {
    return write_group_->run(group);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::resource_limit) throw;
    if (group.size() > 1) return run_group(group.first(group.size() / 2));
    write_group_.emplace(router_.shards_at({head_.position}), head_, memory_bytes_);
    group[0].error = std::current_exception();
    return 1;
  }
}

void Writer::wait_for_turn(Clock::time_point deadline) {
  for (Clock::time_point moved = Clock::now();; std::this_thread::sleep_for(1ms)) {
    const Clock::time_point now = Clock::now();
    if (now > deadline)
      fail(ErrorCode::unavailable,
           "other servers' writes keep coming first; this one was not made");
    if (!head_.is_open() || own_open_entry_ == head_.index || now > moved + kClaimTime) return;
    if (std::exchange(head_, follower_.fresh()).index != head_.index) moved = now;
  }
}

bool Writer::append_effects() {
  std::string_view rest = write_group_->effects();
  if (head_.bytes - std::min(head_.bytes, follower_.trimmed().bytes) + rest.size() >
      SharedLog::kMaxBytes) {
    fail(ErrorCode::unavailable,
         "the log is full, and cannot be trimmed until every shard has a replica that is up to "
         "date; this write was not made");
  }
  for (bool is_first = true; is_first || !rest.empty(); is_first = false) {
    const std::string_view part = rest.substr(0, SharedLog::kPartBytes);
    rest.remove_prefix(part.size());
    if (!append(part, is_first, rest.empty())) return false;
  }
  return true;
}

// Returns whether the entry was appended before any other server's. Either way, head_ advances.
bool Writer::append(std::string_view part, bool is_first, bool is_last) {
  constexpr uint64_t kEntryBytes = 256;  // About what etcd adds to each entry.
  LogEntry entry{head_, random_id(), is_first, std::string(part)};
  ++entry.head.index;
  entry.head.bytes += part.size() + kEntryBytes;
  if (is_last) {
    entry.head.position = entry.head.index;
    entry.head.next_id = write_group_->next_id(head_.next_id);
  }
  std::optional<LogReading> others;
  try {
    others = log_.append(head_, entry);
  } catch (const Error& error) {
    if (!is_last) throw;
    throw Error(error.code(),
                fmt::format("the write may or may not have been made: {}", error.what()),
                kOutcomeUnknown);
  }
  if (others && others->head.index < head_.index) follower_.fail_on_lost_entries();
  if (others && write_group_) write_group_->rebase(head_, *others);
  if (!others && !is_last) own_open_entry_ = entry.head.index;
  follower_.advance_head(head_ = others ? others->head : entry.head);
  return !others;
}

}  // namespace zipgraph::cluster
