#pragma once

#include <map>
#include <memory>
#include <string>

#include "base/budget.h"
#include "base/mutex.h"
#include "cluster/shards/shard.h"

// A transaction reads its own writes by having the shards apply them, although they are not in the
// log. It sends each server only what that does not have yet.
namespace zipgraph::cluster {

// What a request carries: the effects from `offset` on.
struct PendingPart {
  uint64_t token = 0;
  uint64_t offset = 0;
  std::string rest;

  static constexpr size_t kMembers = 3;
  uint64_t size() const { return offset + rest.size(); }
};

// Remembers how much each server has been sent of some effects, which may only grow. Thread-safe.
class PendingSender {
 public:
  PendingSender();

  // `effects` may be fewer than at an earlier call.
  PendingPart part_for(uint64_t server, std::string_view effects);
  // Makes the next part whole.
  void forget(uint64_t server);

 private:
  const uint64_t token_;
  Mutex mutex_;
  std::map<uint64_t, uint64_t> sent_ ZG_GUARDED_BY(mutex_);
};

struct Pending {
  std::shared_ptr<const std::string> effects;  // May be null if there are none.
  std::shared_ptr<PendingSender> sender;
};

// Keeps the effects that a server has lately been sent, and its shards with those applied.
// Thread-safe.
class PendingStates {
 public:
  // Returns `committed` with all the effects. Throws `conflict` if their beginning is no longer
  // kept.
  std::shared_ptr<const Snapshot> apply(const PendingPart& part, Shard shard,
                                        std::shared_ptr<const Snapshot> committed);
  void drop_idle();

 private:
  struct Applied {
    uint64_t size = 0;
    std::shared_ptr<const Snapshot> snapshot;
  };
  struct Entry {
    std::string effects;
    std::map<uint32_t, Applied> shards;
    Budget::Clock::time_point used;
  };

  Entry& receive(const PendingPart& part) ZG_REQUIRES(mutex_);

  Mutex mutex_;
  std::map<uint64_t, Entry> entries_ ZG_GUARDED_BY(mutex_);  // By token.
};

}  // namespace zipgraph::cluster
