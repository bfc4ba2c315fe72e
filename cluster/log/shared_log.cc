#include "cluster/log/shared_log.h"

#include <algorithm>

#include "base/error.h"

namespace zipgraph::cluster {
namespace {

constexpr uint64_t kMostEntriesAtOnce = 64;
constexpr uint64_t kFewEntries = 4;
constexpr uint64_t kBytesAtOnce = kFewEntries * SharedLog::kPartBytes;

}  // namespace

// The index is zero-padded, so that keys sort in numeric order.
std::string SharedLog::key_of(uint64_t index) const {
  return fmt::format("{}log/{:020}", prefix_, index);
}

void SharedLog::create(Etcd::Transaction& transaction, const LogHead& start) const {
  transaction.put(prefix_ + "head", encode(start)).put(prefix_ + "trimmed", encode(start));
}

void SharedLog::get_ends(Etcd::Transaction& transaction) const {
  transaction.get({prefix_ + "head"}).get({prefix_ + "trimmed"});
}

void SharedLog::get_entries(Etcd::Transaction& transaction, uint64_t after, uint64_t count) const {
  transaction.get({key_of(after + 1), key_of(after + 1 + count)});
}

LogReading SharedLog::ends_in(const Etcd::Result& result) const {
  if (result.found.size() < 2 || result.found[0].empty() || result.found[1].empty()) {
    fail(ErrorCode::unavailable, "etcd no longer holds this cluster's log, under {}", prefix_);
  }
  return {decode<LogHead>(result.found[0][0].value), decode<LogHead>(result.found[1][0].value)};
}

LogReading SharedLog::reading_in(const Etcd::Result& result) const {
  LogReading reading = ends_in(result);
  for (const Etcd::Entry& entry : result.found.at(2))
    reading.entries.push_back(decode<LogEntry>(entry.value));
  return reading;
}

// etcd cannot bound a reply by its bytes. So the number of entries follows their size, and falls to
// one after a failure, or a slow link would time out on the same request for ever.
LogReading SharedLog::read(std::optional<uint64_t> after, Clock::duration retry_time) const {
  Etcd::Transaction transaction;
  get_ends(transaction);
  if (!after) return ends_in(etcd_.run(transaction, retry_time));
  const uint64_t count = entries_at_once_;
  get_entries(transaction, *after, count);
  try {
    LogReading reading = reading_in(etcd_.run(transaction, retry_time));
    uint64_t largest = 1;
    for (const LogEntry& entry : reading.entries) largest = std::max(largest, entry.part.size());
    entries_at_once_ =
        std::clamp<uint64_t>(kBytesAtOnce / largest, 1, std::min(2 * count, kMostEntriesAtOnce));
    return reading;
  } catch (const Error&) {
    entries_at_once_ = 1;
    throw;
  }
}

std::optional<LogReading> SharedLog::append(const LogHead& expected, const LogEntry& entry) const {
  Etcd::Transaction transaction;
  transaction.if_value(prefix_ + "head", encode(expected))
      .put(key_of(entry.head.index), encode(entry))
      .put(prefix_ + "head", encode(entry.head))
      .otherwise();
  get_ends(transaction);
  get_entries(transaction, expected.index, kFewEntries);
  const Etcd::Result result = etcd_.run(transaction, 2 * Etcd::kRetryTime);
  if (result.held) return std::nullopt;
  LogReading reading = reading_in(result);
  if (reading.trimmed.index > expected.index) {
    if (result.was_repeated) fail(ErrorCode::unavailable, "the log has moved on too far to tell");
    reading.entries.clear();
  }
  if (!reading.entries.empty() && reading.entries[0].token == entry.token) return std::nullopt;
  const bool has_more = reading.head.index > expected.index + kFewEntries;
  return has_more && reading.head.bytes - expected.bytes <= kBytesAtOnce ? read(expected.index)
                                                                         : reading;
}

void SharedLog::trim(Etcd::Transaction transaction, const LogHead& trimmed,
                     uint64_t position) const {
  const Etcd::Result last = etcd_.run(Etcd::Transaction().get({key_of(position)}));
  if (last.found.at(0).empty()) return;
  etcd_.run(transaction.if_value(prefix_ + "trimmed", encode(trimmed))
                .remove({key_of(0), key_of(position + 1)})
                .put(prefix_ + "trimmed", encode(decode<LogEntry>(last.found[0][0].value).head)));
}

std::vector<std::shared_ptr<const LogBatch>> LogCursor::advance(std::vector<LogEntry> entries) {
  for (size_t i = 0; i < entries.size(); ++i) {
    if (entries[i].head.index == index_ + 1 + i) continue;
    fail(ErrorCode::unavailable, "the log in etcd is damaged: it lacks entry {}", index_ + 1 + i);
  }
  std::vector<std::shared_ptr<const LogBatch>> batches;
  for (LogEntry& entry : entries) {
    ++index_;
    entry.is_first ? run_ = std::move(entry.part) : run_ += entry.part;
    if (entry.head.is_open()) continue;
    position_ = index_;
    batches.push_back(std::make_shared<LogBatch>(position_, std::exchange(run_, {})));
  }
  return batches;
}

}  // namespace zipgraph::cluster
