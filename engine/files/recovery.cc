#include "engine/files/recovery.h"

#include "base/error.h"

namespace zipgraph {
namespace {

// Live logs are numbered consecutively. An empty one at the end is ignored, since an interrupted
// creation may have left it.
uint64_t last_live_log(const Directory& directory, const Manifest& manifest) {
  uint64_t last = manifest.first_log;
  for (const uint64_t number : directory.numbers_of(FileKind::log)) {
    if (number > last && !directory.is_empty_log(number)) last = number;
  }
  return last;
}

Recovered recover_from(const Directory& directory, const Manifest& manifest) {
  const uint64_t last = last_live_log(directory, manifest);
  Snapshot snapshot = open_checkpoint(directory, manifest).snapshot;
  for (uint64_t number = manifest.first_log; number < last; ++number) {
    LogReader log(directory, number);
    replay_closed(log, snapshot);
  }
  LogReader log(directory, last);
  const LogReader::Tail tail = replay(log, snapshot);
  return {manifest, std::move(snapshot), std::move(log), tail};
}

}  // namespace

Recovered recover(const Directory& directory) {
  constexpr int kMostAttempts = 100;
  for (int attempt = 1;; ++attempt) {
    const Manifest manifest = directory.read_manifest();
    try {
      return recover_from(directory, manifest);
    } catch (const Error&) {
      // A writer may have replaced the manifest and removed its files meanwhile.
      if (attempt == kMostAttempts || directory.read_manifest().names_same_files(manifest)) throw;
    }
  }
}

}  // namespace zipgraph
