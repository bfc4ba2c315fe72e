#pragma once

#include <optional>

#include "base/mutex.h"
#include "engine/files/directory.h"

namespace zipgraph {

// Raises the version of a database of an earlier format, just before its first change. Only the
// manifest is replaced, which is atomic. An earlier release then refuses the database by that
// version, before it can meet anything that it would misread. Thread-safe.
class FormatUpgrade {
 public:
  FormatUpgrade(Directory directory, const Manifest& manifest) : directory_(std::move(directory)) {
    if (manifest.is_of_earlier_format) pending_ = manifest;
  }

  bool is_pending() const {
    const MutexLock lock(mutex_);
    return pending_.has_value();
  }

  // Does nothing once it has succeeded.
  void run() {
    const MutexLock lock(mutex_);
    if (pending_) directory_.write_manifest(*pending_);
    pending_.reset();
  }

 private:
  const Directory directory_;
  mutable Mutex mutex_;
  std::optional<Manifest> pending_ ZG_GUARDED_BY(mutex_);
};

}  // namespace zipgraph
