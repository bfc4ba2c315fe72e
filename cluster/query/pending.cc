#include "cluster/query/pending.h"

#include <algorithm>

#include "base/error.h"
#include "cluster/shards/shard_set.h"

namespace zipgraph::cluster {
namespace {

constexpr size_t kMostEntries = 256;
constexpr uint64_t kMostEffectBytes = uint64_t{64} << 20;
constexpr std::chrono::seconds kIdleTime{5};

}  // namespace

PendingSender::PendingSender() : token_(random_id()) {}

PendingPart PendingSender::part_for(uint64_t server, std::string_view effects) {
  const MutexLock lock(mutex_);
  uint64_t& sent = sent_[server];
  const uint64_t offset = std::min(sent, effects.size());
  sent = std::max(sent, effects.size());
  return {token_, offset, std::string(effects.substr(offset))};
}

void PendingSender::forget(uint64_t server) {
  const MutexLock lock(mutex_);
  sent_.erase(server);
}

PendingStates::Entry& PendingStates::receive(const PendingPart& part) {
  Entry& entry = entries_[part.token];
  entry.used = Budget::Clock::now();
  if (entry.effects.size() < part.offset)
    fail(ErrorCode::conflict, "it no longer keeps the transaction's writes");
  if (entry.effects.size() >= part.size()) return entry;
  entry.effects.append(part.rest, entry.effects.size() - part.offset);
  uint64_t bytes = 0;
  for (const auto& [token, each] : entries_) bytes += each.effects.size();
  while (entries_.size() > 1 && (entries_.size() > kMostEntries || bytes > kMostEffectBytes)) {
    const auto oldest = std::ranges::min_element(entries_, {}, [&](const auto& each) {
      return std::pair(each.first == part.token, each.second.used);
    });
    bytes -= oldest->second.effects.size();
    entries_.erase(oldest);
  }
  return entry;
}

std::shared_ptr<const Snapshot> PendingStates::apply(const PendingPart& part, Shard shard,
                                                     std::shared_ptr<const Snapshot> committed) {
  if (part.size() == 0) return committed;
  MutexLock lock(mutex_);
  Entry& entry = receive(part);
  Applied start = entry.shards[shard.index];
  if (start.size == part.size()) return start.snapshot;
  if (start.size == 0 || start.size > part.size()) start = {0, std::move(committed)};
  const std::string effects = entry.effects.substr(start.size, part.size() - start.size);
  lock.unlock();
  Transaction ahead(*start.snapshot);
  shard.apply(effects, ahead);
  auto snapshot = std::make_shared<const Snapshot>(ahead.snapshot());
  lock.lock();
  if (const auto kept = entries_.find(part.token);
      kept != entries_.end() && kept->second.shards[shard.index].size < part.size())
    kept->second.shards[shard.index] = {part.size(), snapshot};
  return snapshot;
}

void PendingStates::drop_idle() {
  const MutexLock lock(mutex_);
  const auto old = Budget::Clock::now() - kIdleTime;
  std::erase_if(entries_, [&](const auto& each) { return each.second.used < old; });
}

}  // namespace zipgraph::cluster
