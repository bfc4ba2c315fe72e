#include "cluster/log/log_follower.h"

#include <algorithm>

#include "base/error.h"

namespace zipgraph::cluster {
namespace {

using namespace std::chrono_literals;

constexpr auto kPeriod = 100ms;
constexpr auto kReadingPatience = 2s;
constexpr auto kBreath = 5ms;  // For a replica that is behind.

}  // namespace

LogFollower::LogFollower(const SharedLog& log) : log_(log), read_at_(Clock::now()) {
  const LogReading reading = log_.read(std::nullopt);
  head_ = reading.head;
  trimmed_ = reading.trimmed;
  cursor_ = LogCursor(position_ = head_.position);
  thread_ = std::jthread([this] { run(); });
}

LogFollower::~LogFollower() {
  const MutexLock lock(mutex_);
  is_stopping_ = true;
  wanted_.notify_one();
}

// An election is waited out. Once etcd has been gone for longer, one failed reading is enough.
LogHead LogFollower::fresh() {
  MutexLock lock(mutex_);
  const uint64_t round = wanted_round_ = started_round_ + 1;
  wanted_.notify_one();
  answered_.wait_for(lock, Etcd::kPatience, [&]() ZG_REQUIRES(mutex_) {
    return good_round_ >= round ||
           (failed_round_ >= round && Clock::now() > read_at_ + Etcd::kPatience);
  });
  if (good_round_ < round) throw Error(ErrorCode::unavailable, describe_failure());
  return head_;
}

LogHead LogFollower::recent() {
  if (const MutexLock lock(mutex_); Clock::now() < read_at_ + kRecent) return head_;
  return fresh();
}

void LogFollower::learn(const LogHead& head) {
  const MutexLock lock(mutex_);
  if (head.index > head_.index) head_ = head;
}

void LogFollower::hurry_to(uint64_t position) {
  const MutexLock lock(mutex_);
  if (position <= std::max(position_, wanted_position_)) return;
  wanted_position_ = position;
  wanted_.notify_one();
}

std::optional<std::string> LogFollower::trouble() const {
  const MutexLock lock(mutex_);
  if (Clock::now() < read_at_ + kReadingPatience) return std::nullopt;
  return describe_failure();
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

void LogFollower::run() {
  for (Clock::duration pause = kPeriod;;) {
    MutexLock lock(mutex_);
    wanted_.wait_for(lock, pause, [&]() ZG_REQUIRES(mutex_) {
      return is_stopping_ || wanted_round_ > started_round_ || wanted_position_ > position_;
    });
    if (is_stopping_) return;
    const uint64_t round = ++started_round_;
    wanted_position_ = 0;
    lock.unlock();
    try {
      const bool has_fed = read_once(round);
      lock.lock();
      pause = position_ >= head_.position ? kPeriod : has_fed ? 0ms : kBreath;
    } catch (const std::exception& error) {
      lock.lock();
      failure_ = error.what();
      failed_round_ = round;
      answered_.notify_all();
      pause = kPeriod;
    }
  }
}

// Returns whether it asked for entries.
bool LogFollower::read_once(uint64_t round) {
  MutexLock feeding(feeding_);
  const bool feeds = std::ranges::none_of(replicas_, &Replica::is_behind);
  const uint64_t index = cursor_.index();
  feeding.unlock();
  const Clock::time_point started = Clock::now();
  LogReading reading = log_.read(feeds ? std::optional(index) : std::nullopt, kReadingPatience);
  if (is_distrusted_ || reading.head.index < index) distrust_log();

  feeding.lock();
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
  trimmed_ = reading.trimmed;
  position_ = cursor_.position();
  read_at_ = started;
  good_round_ = round;
  failure_.clear();
  answered_.notify_all();
  return feeds;
}

void LogFollower::distrust_log() {
  is_distrusted_ = true;
  fail(ErrorCode::unavailable,
       "etcd has lost entries of the log that this server has applied; start a new cluster from a "
       "backup");
}

bool LogFollower::attach(const std::shared_ptr<Replica>& replica, const Budget& budget) {
  for (LogCursor cursor(replica->offered());;) {
    budget.check();
    if (const std::optional<Error> failure = replica->failure()) throw Error(*failure);
    if (const MutexLock feeding(feeding_); cursor.position() >= cursor_.position()) {
      replicas_.push_back(replica);
      return true;
    }
    if (replica->is_behind()) {
      std::this_thread::sleep_for(kBreath);
      continue;
    }
    LogReading reading = log_.read(cursor.index());
    if (cursor.is_lost(reading)) return false;
    for (const auto& batch : cursor.advance(std::move(reading.entries))) replica->offer(batch);
  }
}

void LogFollower::detach(const std::shared_ptr<Replica>& replica) {
  const MutexLock feeding(feeding_);
  std::erase(replicas_, replica);
}

}  // namespace zipgraph::cluster
