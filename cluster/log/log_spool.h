#pragma once

#include "base/descriptor.h"
#include "base/mutex.h"
#include "cluster/shards/replica.h"

namespace zipgraph::cluster {

// Saves the log's batches for one shard in an unnamed file while that shard is being copied, so
// that the log in etcd can be trimmed meanwhile. A spool that reaches its limit, or fails, just
// stops growing, and the rest is then read from the log. One thread may extend it while another
// replays it.
class LogSpool {
 public:
  static constexpr uint64_t kMaxBytes = uint64_t{16} << 30;

  // The spool starts after `position`, and its file is in `directory`.
  LogSpool(const SharedLog& log, Shard shard, uint64_t position, const std::string& directory,
           uint64_t max_bytes = kMaxBytes);

  // Saves the batches that the log has gained, and returns position().
  uint64_t extend(const Budget& budget);
  // Returns the position after which the log must still be kept.
  uint64_t position() const;
  // Offers all saved batches to a replica that is at the starting position. The spool then grows no
  // more, and the replica has been offered position().
  void replay(Replica& replica, const Budget& budget);

 private:
  void save(const LogBatch& batch);
  std::shared_ptr<const LogBatch> take();
  void read_back(void* into, uint64_t bytes) ZG_REQUIRES(mutex_);

  const SharedLog& log_;
  const Shard shard_;
  const uint64_t max_bytes_;
  const std::string name_;
  const Descriptor file_;
  LogCursor cursor_;  // This is used only by extend().

  mutable Mutex mutex_;
  uint64_t position_ ZG_GUARDED_BY(mutex_);
  uint64_t saved_bytes_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t taken_bytes_ ZG_GUARDED_BY(mutex_) = 0;
  std::atomic<bool> is_closed_ = false;  // This changes only with mutex_ held.
};

}  // namespace zipgraph::cluster
