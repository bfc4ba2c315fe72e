#include "engine/files/checkpoint.h"

#include "base/error.h"
#include "engine/building/segment_merge.h"
#include "engine/storage_report.h"
#include "engine/writing/effects.h"
#include "engine/writing/snapshot_editor.h"

namespace zipgraph {
namespace {

void open_segment(const Directory& directory, uint64_t file_number,
                  std::vector<SegmentState>& segments) {
  segments.push_back(
      {std::make_shared<const layout::Segment>(directory.file_system(),
                                               directory.path_of(FileKind::segment, file_number)),
       file_number});
}

// Adds to each segment's `dead` what the segments from `first` on delete. Whatever `dead` already
// holds must be flushed.
void load_tombstones(std::vector<SegmentState>& segments, size_t first) {
  std::vector<Deletions> dead;
  for (SegmentState& state : segments) dead.push_back(std::move(state.dead));
  for (size_t i = first; i < segments.size(); ++i) add_tombstones(*segments[i].segment, dead);
  for (size_t i = 0; i < segments.size(); ++i) {
    segments[i].dead = std::move(dead[i]);
    segments[i].unflushed = {};
  }
}

}  // namespace

Snapshot restore_snapshot(const Manifest& manifest, std::vector<SegmentState> segments) {
  Snapshot snapshot;
  snapshot.segments_ = std::move(segments);
  snapshot.sequence_ = manifest.sequence;
  snapshot.next_id_ = manifest.next_id;
  snapshot.number_limit_ = manifest.number_limit;
  snapshot.receipts_ = manifest.receipts;
  snapshot.next_generated_ = manifest.next_generated;
  snapshot.constraints_ = std::make_shared<const std::vector<Constraint>>(manifest.constraints);
  return snapshot;
}

Manifest manifest_without_files(const Snapshot& snapshot) {
  Manifest manifest{.sequence = snapshot.sequence(),
                    .number_limit = snapshot.number_limit(),
                    .next_id = snapshot.next_id(),
                    .receipts = snapshot.receipts(),
                    .next_generated = snapshot.next_generated(),
                    .constraints = {snapshot.constraints().begin(), snapshot.constraints().end()}};
  manifest.receipts.drop_expired();
  return manifest;
}

Checkpoint open_checkpoint(const Directory& directory, const Manifest& manifest) {
  std::vector<SegmentState> segments;
  for (const Manifest::Entry& entry : manifest.segments) {
    open_segment(directory, entry.file_number, segments);
    if (segments.back()->file().fingerprint() != entry.fingerprint) {
      fail(ErrorCode::internal, "{} is not the segment that the manifest names",
           segments.back()->file().path());
    }
  }
  load_tombstones(segments, 0);
  return {manifest, restore_snapshot(manifest, std::move(segments))};
}

Snapshot open_lone_segment(FileSystem& file_system, const std::string& path) {
  const auto segment = std::make_shared<const layout::Segment>(file_system, path);
  return restore_snapshot({.number_limit = segment->nodes().size()}, {{segment}});
}

Checkpoint make_checkpoint(const Directory& directory, const Snapshot& snapshot, size_t kept,
                           uint64_t file_number, const EngineOptions& options, Budget& budget) {
  directory.write_file(directory.path_of(FileKind::segment, file_number), [&](WritableFile& file) {
    merge_segments(snapshot, kept, file, directory.path(), with_stored_profile(snapshot, options),
                   budget);
  });
  const std::span<const SegmentState> older = snapshot.segments().first(kept);
  std::vector<SegmentState> segments(older.begin(), older.end());
  open_segment(directory, file_number, segments);
  // This verifies every section's checksum now. Otherwise the first reads would, and would hold up
  // other requests.
  report_storage(restore_snapshot({}, {segments.back()}));
  load_tombstones(segments, kept);
  Manifest manifest = manifest_without_files(snapshot);
  if (kept == 0) manifest.number_limit = segments[0]->nodes().size();
  for (const SegmentState& state : segments) {
    manifest.segments.push_back({state.file_number, state->file().fingerprint()});
  }
  return {manifest, restore_snapshot(manifest, std::move(segments))};
}

LogReader::Tail replay(LogReader& log, Snapshot& snapshot, uint64_t limit) {
  const auto apply = [&](uint64_t sequence, std::string_view batch) {
    if (sequence != snapshot.sequence() + 1) {
      fail(ErrorCode::internal, "{} or the log before it is damaged: batch {} follows batch {}",
           log.path(), sequence, snapshot.sequence());
    }
    effects::apply(batch, snapshot);
    SnapshotEditor(snapshot).end_batch(batch.size());
  };
  return log.read(apply, limit);
}

void replay_closed(LogReader& log, Snapshot& snapshot) {
  if (replay(log, snapshot) != LogReader::Tail::clean) {
    fail(ErrorCode::internal, "{} is damaged at byte {}", log.path(), log.offset());
  }
}

}  // namespace zipgraph
