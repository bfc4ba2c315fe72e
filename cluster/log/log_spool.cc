#include "cluster/log/log_spool.h"

#include <cerrno>

#include "loaders/input/input.h"

namespace zipgraph::cluster {
namespace {

// In the file, each batch's effects follow one of these.
struct SpooledHeader {
  uint64_t position = 0;
  uint64_t bytes = 0;
};

}  // namespace

LogSpool::LogSpool(const SharedLog& log, Shard shard, uint64_t position,
                   const std::string& directory, uint64_t max_bytes)
    : log_(log),
      shard_(shard),
      max_bytes_(max_bytes),
      name_("a temporary file in " + directory),
      file_(loaders::temporary_file(directory)),
      cursor_(position),
      position_(position) {}

// This stops at the head that it first saw, so that it ends even while the log keeps growing.
uint64_t LogSpool::extend(const Budget& budget) {
  for (uint64_t end = UINT64_MAX; !is_closed_ && cursor_.index() < end;) {
    budget.check();
    LogReading reading = log_.read(cursor_.index());
    if (cursor_.is_lost(reading) || reading.entries.empty()) break;
    end = std::min(end, reading.head.index);
    for (const auto& batch : cursor_.advance(std::move(reading.entries))) {
      save(*batch);
    }
  }
  return position();
}

void LogSpool::save(const LogBatch& batch) {
  const MutexLock lock(mutex_);
  if (is_closed_) return;
  try {
    if (shard_.is_touched_by(batch.effects)) {
      const SpooledHeader header{batch.position, batch.effects.size()};
      is_closed_ = saved_bytes_ + sizeof header + header.bytes > max_bytes_;
      if (is_closed_) return;
      loaders::write_all(file_.get(), {reinterpret_cast<const char*>(&header), sizeof header},
                         name_);
      loaders::write_all(file_.get(), batch.effects, name_);
      saved_bytes_ += sizeof header + header.bytes;
    }
  } catch (...) {
    is_closed_ = true;
    throw;
  }
  position_ = batch.position;
}

uint64_t LogSpool::position() const {
  const MutexLock lock(mutex_);
  return position_;
}

void LogSpool::read_back(void* into, uint64_t bytes) {
  const ssize_t got = ::pread(file_.get(), into, bytes, static_cast<off_t>(taken_bytes_));
  if (got != static_cast<ssize_t>(bytes)) fail_system(got < 0 ? errno : EIO, "read", name_);
  taken_bytes_ += bytes;
}

// Returns null, and closes the spool, once every batch has been taken.
std::shared_ptr<const LogBatch> LogSpool::take() {
  const MutexLock lock(mutex_);
  if (taken_bytes_ == saved_bytes_) {
    is_closed_ = true;
    return nullptr;
  }
  SpooledHeader header;
  read_back(&header, sizeof header);
  std::string effects(header.bytes, '\0');
  read_back(effects.data(), effects.size());
  return std::make_shared<LogBatch>(header.position, std::move(effects));
}

void LogSpool::replay(Replica& replica, const Budget& budget) {
  while (const std::shared_ptr<const LogBatch> batch = take()) {
    replica.await_room(budget);
    replica.offer(batch);
  }
  replica.offer(std::make_shared<LogBatch>(position()));
}

}  // namespace zipgraph::cluster
