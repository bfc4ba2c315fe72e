#pragma once

#include "cluster/log/shared_log.h"
#include "cluster/writing/fetched_read_set.h"
#include "engine/database.h"

namespace zipgraph::cluster {

// One write that is waiting to be committed.
struct WriteRequest {
  Footprint footprint;
  Database::Write write;
  Database::Done done;
  Clock::time_point arrival;
  std::exception_ptr error;  // The exception from the last run of `write`, if any.
};

// Runs a group of writes at one position of the log. The result is their unconditional effects, and
// a record of what they read.
class WriteGroup {
 public:
  // `shards` must be at head.position.
  WriteGroup(std::shared_ptr<const Shards> shards, const LogHead& head, uint64_t memory_bytes);

  // Runs the writes in order, until their effects would fill an entry. Returns how many it has run.
  size_t run(std::span<WriteRequest> group);

  uint64_t position() const { return position_; }
  const std::string& effects() const { return effects_; }
  // Returns the id counter after the effects, given its value before them.
  uint64_t next_id(uint64_t before) const { return next_id_.value_or(before); }

  // Is called for a write that reads more than its footprint. Any intervening write then makes the
  // group run again.
  void depend_on_everything() { depends_on_everything_ = true; }
  // Moves position() to the reading's head, if no entry in between changes anything that the group
  // read. The reading's entries must be those after `from`.
  void rebase(const LogHead& from, const LogReading& reading);

 private:
  std::optional<uint64_t> run_once(std::span<WriteRequest> group, size_t& count);
  std::optional<uint64_t> check_new_ids(const Transaction& transaction) const;
  void fetch_ids(uint64_t first, uint64_t count);

  Budget budget_;
  FetchedReadSet read_set_;
  uint64_t position_;
  std::string effects_;
  std::optional<uint64_t> next_id_;
  bool depends_on_everything_ = false;
  bool may_probe_ = true;
};

}  // namespace zipgraph::cluster
