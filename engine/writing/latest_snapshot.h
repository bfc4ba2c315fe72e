#pragma once

#include <memory>
#include <vector>

#include "base/mutex.h"
#include "engine/seeking/segment_values.h"
#include "engine/snapshot.h"

namespace zipgraph {

// Holds the snapshot that readers get, with the current layers applied. Readers hold a lock only to
// copy a pointer. Thread-safe.
class LatestSnapshot {
 public:
  explicit LatestSnapshot(const EngineOptions& options)
      : value_pool_(std::make_shared<ValueLayerPool>(options)) {}

  ValueLayerPool& value_pool() const { return *value_pool_; }
  // Gives each new segment a place for its `values` layers. Publishing does so too.
  void attach_values(Snapshot& snapshot) const {
    for (SegmentState& state : snapshot.segments_) {
      if (state.values == nullptr) state.values = std::make_shared<SegmentValues>(value_pool_);
    }
  }

  std::shared_ptr<const Snapshot> get() const {
    const MutexLock lock(snapshot_mutex_);
    return snapshot_;
  }

  void set(Snapshot snapshot) {
    const MutexLock lock(update_mutex_);
    publish(std::move(snapshot));
  }

  // From now on, each of `layered` replaces the segment of the same file in every published
  // snapshot.
  void set_layers(std::vector<std::shared_ptr<const layout::Segment>> layered) {
    const MutexLock lock(update_mutex_);
    layered_.swap(layered);
    publish(*get());
  }

 private:
  void publish(Snapshot snapshot) ZG_REQUIRES(update_mutex_) {
    attach_values(snapshot);
    for (SegmentState& state : snapshot.segments_) {
      for (const std::shared_ptr<const layout::Segment>& segment : layered_) {
        if (&segment->file() == &state->file()) state.segment = segment;
      }
    }
    auto replacement = std::make_shared<const Snapshot>(std::move(snapshot));
    const MutexLock lock(snapshot_mutex_);
    snapshot_.swap(replacement);
  }

  const std::shared_ptr<ValueLayerPool> value_pool_;
  Mutex update_mutex_;  // Also makes set() and set_layers() run one at a time.
  std::vector<std::shared_ptr<const layout::Segment>> layered_ ZG_GUARDED_BY(update_mutex_);
  mutable Mutex snapshot_mutex_;
  std::shared_ptr<const Snapshot> snapshot_ ZG_GUARDED_BY(snapshot_mutex_);
};

}  // namespace zipgraph
