#include "cluster/log/log_follower.h"

#include <algorithm>

#include "base/error.h"

namespace zipgraph::cluster {
namespace {

using namespace std::chrono_literals;

constexpr auto kPeriod = 100ms;
constexpr auto kReadRetryTime = 2s;
constexpr auto kLongestSlowRead = 30s;
// How long to pause while a replica has too much to apply.
constexpr auto kBackpressurePause = 5ms;

// What the last read of the log found, which decides when the next one is due.
enum class Pace {
  at_rest,      // Nothing was new. The next read is due once no other has been recent.
  following,    // It reached the head of a growing log, or failed.
  catching_up,  // There are more entries to read.
  held_back,    // There are more entries, but a replica has no room for them.
};

Clock::duration pause_at(Pace pace) {
  if (pace == Pace::catching_up) return 0ms;
  return pace == Pace::held_back ? kBackpressurePause : kPeriod;
}

}  // namespace

LogFollower::LogFollower(const SharedLog& log) : log_(log), read_at_(Clock::now()) {
  const LogReading reading = log_.read(std::nullopt);
  head_ = reading.head;
  trimmed_ = reading.trimmed;
  cursor_ = LogCursor(index_ = position_ = head_.position);
  thread_ = std::jthread([this] { run(); });
}

LogFollower::~LogFollower() {
  const MutexLock lock(mutex_);
  is_stopping_ = true;
  wanted_.notify_one();
}

// Large entries make reads slow on a busy machine, so this waits longer while no read fails.
LogHead LogFollower::fresh() {
  MutexLock lock(mutex_);
  const uint64_t round = wanted_round_ = started_round_ + 1;
  wanted_.notify_one();
  answered_.wait_for(lock, Etcd::kRetryTime, [&]() ZG_REQUIRES(mutex_) {
    return good_round_ >= round || (failed_round_ >= round && is_cut_off());
  });
  answered_.wait_for(lock, kLongestSlowRead, [&]() ZG_REQUIRES(mutex_) {
    return good_round_ >= round || !failure_.empty();
  });
  if (good_round_ < round) throw Error(ErrorCode::unavailable, describe_failure());
  return head_;
}

LogHead LogFollower::recent() {
  if (const MutexLock lock(mutex_); Clock::now() < read_at_ + kRecent) return head_;
  return fresh();
}

void LogFollower::advance_head(const LogHead& head) {
  const MutexLock lock(mutex_);
  if (head.index > head_.index) head_ = head;
}

void LogFollower::observe(const LogReading& ends, Clock::time_point started) {
  const MutexLock lock(mutex_);
  if (ends.head.index != index_ || has_lost_entries_) {
    wanted_round_ = started_round_ + 1;
    return wanted_.notify_one();
  }
  if (ends.trimmed.index > trimmed_.index) trimmed_ = ends.trimmed;
  read_at_ = std::max(read_at_, started);
}

void LogFollower::request_position(uint64_t position) {
  const MutexLock lock(mutex_);
  if (position <= std::max(position_, wanted_position_)) return;
  wanted_position_ = position;
  wanted_.notify_one();
}

std::optional<std::string> LogFollower::unhealthy_reason() const {
  const MutexLock lock(mutex_);
  if (Clock::now() < read_at_ + kReadRetryTime) return std::nullopt;
  return describe_failure();
}

void LogFollower::check_in_touch() const {
  const MutexLock lock(mutex_);
  if (is_cut_off()) throw Error(ErrorCode::unavailable, failure_);
}

// Failures count only once they have lasted for longer than an etcd election takes.
bool LogFollower::is_cut_off() const {
  return !failure_.empty() && Clock::now() > read_at_ + Etcd::kRetryTime;
}

std::string LogFollower::describe_failure() const {
  return failure_.empty() ? "etcd is slow to answer" : failure_;
}

uint64_t LogFollower::position() const {
  const MutexLock lock(mutex_);
  return position_;
}

LogHead LogFollower::trimmed() const {
  const MutexLock lock(mutex_);
  return trimmed_;
}

bool LogFollower::is_wanted() const {
  return is_stopping_ || wanted_round_ > started_round_ || wanted_position_ > position_;
}

void LogFollower::run() {
  for (Pace pace = Pace::at_rest;;) {
    MutexLock lock(mutex_);
    const Clock::time_point due =
        pace == Pace::at_rest ? read_at_ + kRecent : Clock::now() + pause_at(pace);
    const bool is_asked =
        wanted_.wait_until(lock, due, [&]() ZG_REQUIRES(mutex_) { return is_wanted(); });
    if (is_stopping_) return;
    if (!is_asked && pace == Pace::at_rest && Clock::now() < read_at_ + kRecent) continue;
    const uint64_t round = ++started_round_;
    const uint64_t index_before = index_;
    wanted_position_ = 0;
    lock.unlock();
    try {
      const bool has_read_entries = read_once(round);
      lock.lock();
      if (index_ == index_before && index_ >= head_.index) {
        pace = Pace::at_rest;
      } else if (position_ >= head_.position) {
        pace = Pace::following;
      } else {
        pace = has_read_entries ? Pace::catching_up : Pace::held_back;
      }
    } catch (const std::exception& error) {
      lock.lock();
      failure_ = error.what();
      failed_round_ = round;
      answered_.notify_all();
      pace = Pace::following;
    }
  }
}

// Returns whether it asked for entries, which it does not while a replica is behind.
bool LogFollower::read_once(uint64_t round) {
  MutexLock replicas_lock(replicas_mutex_);
  const bool reads_entries = std::ranges::none_of(replicas_, &Replica::is_behind);
  const uint64_t index = cursor_.index();
  replicas_lock.unlock();
  const Clock::time_point started = Clock::now();
  LogReading reading =
      log_.read(reads_entries ? std::optional(index) : std::nullopt, kReadRetryTime);
  if (has_lost_entries_ || reading.head.index < index) fail_on_lost_entries();

  replicas_lock.lock();
  if (cursor_.is_lost(reading)) {
    for (const auto& replica : replicas_)
      replica->fail({ErrorCode::unavailable, "the log has moved on without it"});
    cursor_ = LogCursor(reading.head.position);
  } else {
    for (const auto& batch : cursor_.advance(std::move(reading.entries))) {
      for (const auto& replica : replicas_) replica->offer(batch);
    }
  }
  const MutexLock lock(mutex_);
  if (reading.head.index > head_.index) head_ = reading.head;
  if (reading.trimmed.index > trimmed_.index) trimmed_ = reading.trimmed;
  index_ = cursor_.index();
  position_ = cursor_.position();
  read_at_ = std::max(read_at_, started);
  good_round_ = round;
  failure_.clear();
  answered_.notify_all();
  return reads_entries;
}

void LogFollower::fail_on_lost_entries() {
  has_lost_entries_ = true;
  fail(ErrorCode::unavailable,
       "etcd has lost entries of the log that this server has applied; start a new cluster from a "
       "backup");
}

bool LogFollower::attach(const std::shared_ptr<Replica>& replica, const Budget& budget) {
  for (LogCursor cursor(replica->offered());;) {
    replica->await_room(budget);
    if (const MutexLock replicas_lock(replicas_mutex_); cursor.position() >= cursor_.position()) {
      replicas_.push_back(replica);
      return true;
    }
    LogReading reading = log_.read(cursor.index());
    if (cursor.is_lost(reading)) return false;
    for (const auto& batch : cursor.advance(std::move(reading.entries))) replica->offer(batch);
  }
}

void LogFollower::detach(const std::shared_ptr<Replica>& replica) {
  const MutexLock replicas_lock(replicas_mutex_);
  std::erase(replicas_, replica);
}

}  // namespace zipgraph::cluster
