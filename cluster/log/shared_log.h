#pragma once

#include "cluster/log/etcd.h"
#include "cluster/rpc/wire.h"

// The cluster's one ordered log, in etcd.
//
// Entries are numbered from 1. One is appended by a transaction that also moves the key `head`, on
// condition that `head` is as the writer saw it. A batch of effects that is too large for one
// request is a run of entries, all open but the last. It takes effect there, so a run that another
// writer cuts short has none. A closed entry's number is a position: a state of the whole graph.
namespace zipgraph::cluster {

// A summary of the log up to and including one entry.
struct LogHead {
  uint64_t index = 0;
  uint64_t position = 0;  // The index of the last closed entry.
  uint64_t next_id = 1;   // The id counter at that position.
  uint64_t bytes = 0;     // The size of all entries so far.

  static constexpr size_t kMembers = 4;
  bool is_open() const { return index != position; }
};

// One value in etcd. It holds a batch of effects, or one part of a large batch.
struct LogEntry {
  LogHead head;  // The head once this entry is appended.
  // Is random, so that a writer can recognise its own entry after an attempt that got no answer.
  uint64_t token = 0;
  bool is_first = true;
  std::string part;

  static constexpr size_t kMembers = 4;
};

// The effects that lead to one position, assembled from their entries.
struct LogBatch {
  uint64_t position = 0;
  std::string effects;
};

// The result of one read of the log: its two ends, and any entries that were asked for.
struct LogReading {
  LogHead head;
  LogHead trimmed;  // The entries up to this one are gone.
  std::vector<LogEntry> entries;
};

// Reads, appends to and trims the log under one prefix of etcd's keys. Thread-safe.
class SharedLog {
 public:
  // An entry's part has at most this size, which with its JSON is well inside etcd's limit of 1.5
  // MiB for a request.
  static constexpr size_t kPartBytes = size_t{512} << 10;
  // These bound one batch and the untrimmed log. Together they are well inside etcd's quota of 2
  // GiB, which also covers what is trimmed but not yet compacted.
  static constexpr uint64_t kMaxBatchBytes = uint64_t{128} << 20;
  static constexpr uint64_t kMaxBytes = uint64_t{768} << 20;

  SharedLog(Etcd& etcd, std::string prefix) : etcd_(etcd), prefix_(std::move(prefix)) {}

  // Adds to `transaction` the operations that create an empty log at `start`.
  void create(Etcd::Transaction& transaction, const LogHead& start) const;
  // get_ends() adds gets of the head and the trimmed end. ends_in() decodes them from the first two
  // results.
  void get_ends(Etcd::Transaction& transaction) const;
  LogReading ends_in(const Etcd::Result& result) const;

  // Reads both ends of the log and, if `after` is given, the first entries after that index.
  LogReading read(std::optional<uint64_t> after,
                  Clock::duration retry_time = Etcd::kRetryTime) const;

  // Appends `entry` exactly once if the head is `expected`, and then returns nothing. Otherwise
  // returns the first entries that came instead. If it throws, either may have happened.
  std::optional<LogReading> append(const LogHead& expected, const LogEntry& entry) const;

  // Removes the entries through `position`, if the transaction's conditions hold.
  void trim(Etcd::Transaction transaction, const LogHead& trimmed, uint64_t position) const;

 private:
  std::string key_of(uint64_t index) const;
  void get_entries(Etcd::Transaction& transaction, uint64_t after, uint64_t count) const;
  LogReading reading_in(const Etcd::Result& result) const;

  Etcd& etcd_;
  std::string prefix_;
  mutable std::atomic<uint64_t> entries_at_once_ = 1;
};

// Assembles batches from the entries that follow a position.
class LogCursor {
 public:
  explicit LogCursor(uint64_t position) : index_(position), position_(position) {}

  uint64_t index() const { return index_; }
  uint64_t position() const { return position_; }
  // Returns whether entries that this cursor still needs have been trimmed.
  bool is_lost(const LogReading& reading) const { return reading.trimmed.index > index_; }
  // Consumes entries that directly follow index(), and returns the batches that they complete.
  std::vector<std::shared_ptr<const LogBatch>> advance(std::vector<LogEntry> entries);

 private:
  uint64_t index_;
  uint64_t position_;
  std::string run_;
};

}  // namespace zipgraph::cluster
