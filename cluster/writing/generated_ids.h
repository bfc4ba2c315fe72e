#pragma once

#include "cluster/log/etcd.h"
#include "cluster/query/shards.h"

namespace zipgraph::cluster {

// Hands out the numbers of generated node ids. Servers take them in blocks from a counter in etcd,
// so no number is used twice, and creating nodes causes no conflict. Thread-safe.
class GeneratedIds {
 public:
  GeneratedIds(Etcd& etcd, std::string key) : etcd_(etcd), key_(std::move(key)) {}

  // Returns at least one number and at most `most`. A user may have chosen their ids already.
  Range take(uint64_t most, const Shards& shards, const gpu::Context& context);

 private:
  Range take_block(const Shards& shards, const gpu::Context& context) const;

  Etcd& etcd_;
  const std::string key_;
  Mutex mutex_;
  Range left_ ZG_GUARDED_BY(mutex_);
};

}  // namespace zipgraph::cluster
