#include "cluster/writing/generated_ids.h"

namespace zipgraph::cluster {

Range GeneratedIds::take(uint64_t most, const Shards& shards, const gpu::Context& context) {
  MutexLock lock(mutex_);
  if (left_.empty()) {
    lock.unlock();
    const Range block = take_block(shards, context);
    lock.lock();
    if (left_.empty()) left_ = block;
  }
  const uint64_t first = std::exchange(left_.begin, std::min(left_.begin + most, left_.end));
  return {first, left_.begin};
}

// The counter skips the generated ids that were loaded or imported, as far as the shards answer.
Range GeneratedIds::take_block(const Shards& shards, const gpu::Context& context) const {
  constexpr uint64_t kBlock = 4096;
  uint64_t least = 0;
  for (const JobResult& reply : shards.try_all(context, NextGenerated())) {
    if (!reply.error) least = std::max(least, reply.result<uint64_t>());
  }
  while (true) {
    context.budget.check();
    const std::vector<Etcd::Entry> found = etcd_.run(Etcd::Transaction().get({key_})).found.at(0);
    const uint64_t first = std::max(least, found.empty() ? 0 : decode<uint64_t>(found[0].value));
    const int64_t revision = found.empty() ? 0 : found[0].revision;
    if (etcd_
            .run(
                Etcd::Transaction().if_changed_at(key_, revision).put(key_, encode(first + kBlock)))
            .held)
      return {first, first + kBlock};
  }
}

}  // namespace zipgraph::cluster
