#pragma once

#include <memory>

#include "engine/files/directory.h"
#include "engine/on_existing.h"

namespace zipgraph {

// A locked directory in which a database is being made. Until commit() the directory holds no
// database, or still the old one. If this object is destroyed before then, it removes what was
// written.
class NewDatabase {
 public:
  NewDatabase(Directory directory, OnExisting policy);
  NewDatabase(const NewDatabase&) = delete;
  ~NewDatabase();

  const Directory& directory() const { return directory_; }
  // Returns a file number for a segment that the caller then writes.
  uint64_t add_segment() { return next_segment_++; }

  // Creates an empty log and writes the manifest, which makes the new database visible.
  void commit(Manifest manifest);
  // Commits a database of one segment, which `fill` writes and syncs. Returns the segment's size in
  // bytes.
  uint64_t commit_segment(const std::function<void(WritableFile&)>& fill, uint64_t next_id,
                          Receipts receipts = {});

 private:
  Directory directory_;
  bool made_directory_;
  std::unique_ptr<FileLock> lock_;
  uint64_t first_segment_ = 1;
  uint64_t next_segment_ = 1;
  uint64_t log_ = 1;
  bool keep_files_ = false;
};

}  // namespace zipgraph
