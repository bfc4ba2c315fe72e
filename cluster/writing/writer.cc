#include "cluster/writing/writer.h"

#include "cluster/membership/periodic.h"

namespace zipgraph::cluster {
namespace {

using namespace std::chrono_literals;

constexpr size_t kMostGroupWrites = 1024;
constexpr size_t kMostGroupReads = 16384;
// Bounds the wait in the queue, and separately the wait for a turn at the log.
constexpr auto kMostWaiting = 30s;
// After other servers' writes have invalidated this many runs of a group, or one slow run, the
// writer claims the log by appending an empty open entry.
constexpr int kRunsBeforeClaim = 2;
// Other writers wait for an open run of entries until it has not grown for this long.
constexpr auto kClaimTime = 2s;
constexpr auto kClaimRenewal = 500ms;

LogEntry open_entry_after(const LogHead& head, std::string_view part, bool is_first) {
  constexpr uint64_t kEtcdOverheadBytes = 256;  // About what etcd adds to each entry.
  LogEntry entry{head, random_id(), is_first, std::string(part)};
  ++entry.head.index;
  entry.head.bytes += part.size() + kEtcdOverheadBytes;
  return entry;
}

}  // namespace

Writer::Writer(const SharedLog& log, LogFollower& follower, Router& router, GeneratedIds& ids,
               const ClusterOptions& options)
    : log_(log),
      follower_(follower),
      router_(router),
      ids_(ids),
      memory_bytes_(options.write_memory_bytes),
      max_queued_(options.engine.max_queued_writes),
      thread_([this] { run(); }) {}

Writer::~Writer() {
  const MutexLock lock(mutex_);
  is_stopping_ = true;
  changed_.notify_one();
}

void Writer::submit(const Footprint& footprint, Database::Write write, Database::Done done,
                    bool is_alone) {
  const MutexLock lock(mutex_);
  if (queue_.size() >= max_queued_)
    fail(ErrorCode::unavailable, "{} writes are already waiting", queue_.size());
  queue_.push_back({footprint, std::move(write), std::move(done), is_alone, Clock::now()});
  changed_.notify_one();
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
        if (!group.empty() && (group[0].is_alone || queue_.front().is_alone)) break;
        const Footprint& footprint = group.emplace_back(std::move(queue_.front())).footprint;
        reads += footprint.nodes.size() + footprint.edges.size() + footprint.receipts.size();
      }
      if (group.empty()) return;
    }
    size_t count = group.size();
    try {
      count = commit(group);
      constraints_ = write_group_->constraints();
      constraints_position_ =
          write_group_->effects().empty() ? write_group_->position() : head_.position;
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
  const Clock::time_point started = Clock::now();
  head_ = follower_.recent();
  // Until etcd has been asked, the head may be older than a write that another server has
  // acknowledged.
  bool has_asked_etcd = false;
  size_t count = 0;
  for (int runs = 0;; has_asked_etcd = true) {
    wait_for_turn(started + kMostWaiting);
    if (!write_group_ || write_group_->position() != head_.position) {
      write_group_.reset();
      const bool claims =
          runs >= kRunsBeforeClaim || (runs > 0 && Clock::now() > started + kClaimTime);
      if (claims && !claim()) continue;
      count = claims ? run_claimed(group) : run_group(group);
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

void Writer::start_group() {
  write_group_.emplace(router_.shards_at({head_.position}), head_,
                       constraints_position_ == head_.position ? &constraints_ : nullptr, ids_,
                       memory_bytes_);
}

// A group that exceeds the memory limit is halved, so that one write that reads too much does not
// fail the others.
size_t Writer::run_group(std::span<WriteRequest> group) {
  start_group();
  try {
    return write_group_->run(group);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::resource_limit) throw;
    if (group.size() > 1) return run_group(group.first(group.size() / 2));
    start_group();
    group[0].error = std::current_exception();
    return 1;
  }
}

// Renews the claim meanwhile. If that is lost all the same, the next append finds out.
size_t Writer::run_claimed(std::span<WriteRequest> group) {
  LogHead claimed = head_;
  const auto renew = [&, first_due = Clock::now() + kClaimRenewal] {
    const LogEntry entry = open_entry_after(claimed, {}, /*is_first=*/true);
    if (Clock::now() >= first_due && !log_.append(claimed, entry)) claimed = entry.head;
  };
  std::optional<Periodic> renewal(std::in_place, kClaimRenewal, renew, nullptr);
  const size_t count = run_group(group);
  renewal.reset();
  follower_.advance_head(head_ = claimed);
  own_open_entry_ = claimed.index;
  return count;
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
  LogEntry entry = open_entry_after(head_, part, is_first);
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
