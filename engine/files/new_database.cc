#include "engine/files/new_database.h"

#include "base/error.h"
#include "engine/files/write_log.h"
#include "layout/segment.h"

namespace zipgraph {

NewDatabase::NewDatabase(Directory directory, OnExisting policy)
    : directory_(std::move(directory)),
      made_directory_(directory_.create()),
      lock_(directory_.lock()) {
  const std::vector<uint64_t> segments = directory_.numbers_of(FileKind::segment);
  const std::vector<uint64_t> logs = directory_.numbers_of(FileKind::log);
  if (directory_.has_manifest()) {
    if (policy == OnExisting::refuse) {
      fail(ErrorCode::conflict, "{} already holds a database", directory_.path());
    }
  } else if (!directory_.is_vacant()) {
    // Without a manifest, a file that is named like a segment or a log may still be someone else's.
    fail(ErrorCode::conflict, "{} is neither empty nor a zipgraph database: it has no MANIFEST",
         directory_.path());
  }
  if (!segments.empty()) next_segment_ = first_segment_ = segments.back() + 1;
  if (!logs.empty()) log_ = logs.back() + 1;
}

NewDatabase::~NewDatabase() {
  if (keep_files_) return;
  directory_.discard_where([&](FileKind kind, uint64_t number) {
    return number >= (kind == FileKind::log ? log_ : first_segment_);
  });
  if (made_directory_) directory_.discard(directory_.path());
}

uint64_t NewDatabase::commit_segment(const std::function<void(WritableFile&)>& fill,
                                     uint64_t next_id, Receipts receipts) {
  const uint64_t number = add_segment();
  const std::string path = directory_.path_of(FileKind::segment, number);
  directory_.write_file(path, fill);
  const layout::Segment segment(directory_.file_system(), path);
  commit({.number_limit = segment.nodes().size(),
          .next_id = next_id,
          .segments = {{number, segment.file().fingerprint()}},
          .receipts = std::move(receipts)});
  return segment.file().bytes().size();
}

void NewDatabase::commit(Manifest manifest) {
  manifest.first_log = log_;
  create_log(directory_, log_);
  directory_.file_system().sync_directory(directory_.path() + "/..");
  const bool replaces = directory_.has_manifest();
  keep_files_ = true;
  try {
    directory_.write_manifest(manifest);
  } catch (const Error&) {
    keep_files_ = replaces || directory_.has_manifest();
    throw;
  }
  directory_.discard_leftovers(manifest, log_);
  directory_.discard(directory_.layers_path());
}

}  // namespace zipgraph
