#pragma once

#include <string>

#include "engine/options.h"
#include "engine/snapshot.h"

namespace zipgraph {

// Writes one segment that replaces the LogStore and all segments but the first `kept`. A flush
// keeps them all. A full compaction keeps none, and numbers the nodes afresh in id order. The
// segment gets options.profile.
void merge_segments(const Snapshot& snapshot, size_t kept, WritableFile& file,
                    const std::string& scratch_directory, const EngineOptions& options,
                    Budget& budget);

// Returns `options` with the profile of the snapshot's segments, if it has any.
EngineOptions with_stored_profile(const Snapshot& snapshot, EngineOptions options);

// Returns how many segments tiered compaction would keep; all of them when nothing is due.
size_t segments_to_keep(const Snapshot& snapshot);

// Adds what `segment` deletes in each of the first by_segment.size() segments.
void add_tombstones(const layout::Segment& segment, std::span<Deletions> by_segment);

}  // namespace zipgraph
