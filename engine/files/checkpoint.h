#pragma once

#include <span>
#include <vector>

#include "engine/files/directory.h"
#include "engine/files/write_log.h"
#include "engine/options.h"
#include "engine/snapshot.h"

// A checkpoint is a graph held in segments alone, with the manifest that names them. Any later
// state is a checkpoint plus the log, whether after a restart, a flush or a compaction.
namespace zipgraph {

struct Checkpoint {
  Manifest manifest;
  Snapshot snapshot;
};

Checkpoint open_checkpoint(const Directory& directory, const Manifest& manifest);
// Opens a segment file that depends on no older segment, as a graph of its own.
Snapshot open_lone_segment(FileSystem& file_system, const std::string& path);

// Returns a manifest with the snapshot's counters, receipts and constraints.
Manifest manifest_without_files(const Snapshot& snapshot);

// Merges `snapshot` (see merge_segments) into the segment file `file_number` of `directory`. The
// manifest is returned, not written, and the caller sets its first log.
Checkpoint make_checkpoint(const Directory& directory, const Snapshot& snapshot, size_t kept,
                           uint64_t file_number, const EngineOptions& options, Budget& budget);

// Applies the log's next batches, up to byte `limit`. Throws if any are missing.
LogReader::Tail replay(LogReader& log, Snapshot& snapshot, uint64_t limit = kNone);
// Applies the rest of a log that a later log follows. Such a log must be whole, so a torn tail
// throws.
void replay_closed(LogReader& log, Snapshot& snapshot);

}  // namespace zipgraph
