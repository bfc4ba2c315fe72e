#pragma once

#include <memory>
#include <vector>

#include "base/mutex.h"
#include "engine/snapshot.h"

namespace zipgraph {

// The snapshot that readers get, with the layers of the moment. Their lock is held only to copy a
// pointer.
class LatestSnapshot {
 public:
  std::shared_ptr<const Snapshot> get() const {
    const MutexLock lock(reading_);
    return snapshot_;
  }

  void set(Snapshot snapshot) {
    const MutexLock lock(writing_);
    publish(std::move(snapshot));
  }

  // From now on, each of these stands in for any segment of the same file.
  void set_layers(std::vector<std::shared_ptr<const layout::Segment>> layered) {
    const MutexLock lock(writing_);
    layered_.swap(layered);
    publish(*get());
  }

 private:
  void publish(Snapshot snapshot) ZG_REQUIRES(writing_) {
    for (SegmentState& state : snapshot.segments_) {
      for (const std::shared_ptr<const layout::Segment>& segment : layered_) {
        if (&segment->file() == &state->file()) state.segment = segment;
      }
    }
    auto replacement = std::make_shared<const Snapshot>(std::move(snapshot));
    const MutexLock lock(reading_);
    snapshot_.swap(replacement);
  }

  Mutex writing_;  // Also makes set() and set_layers() run one at a time.
  std::vector<std::shared_ptr<const layout::Segment>> layered_ ZG_GUARDED_BY(writing_);
  mutable Mutex reading_;
  std::shared_ptr<const Snapshot> snapshot_ ZG_GUARDED_BY(reading_);
};

}  // namespace zipgraph
