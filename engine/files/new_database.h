#pragma once

#include <memory>

#include "engine/files/directory.h"
#include "engine/on_existing.h"

namespace zipgraph {

// A locked directory in which a database is being made. Until commit() it is no database, or still
// the old one; destroyed before then, it removes what was written.
class NewDatabase {
 public:
  NewDatabase(Directory directory, OnExisting policy);
  NewDatabase(const NewDatabase&) = delete;
  ~NewDatabase();

  const Directory& directory() const { return directory_; }
  // A file number for a segment that the caller then writes.
  uint64_t add_segment() { return next_segment_++; }

  // Gives the manifest an empty log, and makes it the database's.
  void commit(Manifest manifest);
  // The same for a database of one segment, which `fill` writes and syncs. Returns its bytes.
  uint64_t commit_segment(const std::function<void(WritableFile&)>& fill, uint64_t next_id);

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
