#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "base/file_system.h"
#include "engine/files/manifest.h"

namespace zipgraph {

enum class FileKind { segment, log };

// The files of a database: MANIFEST, LAYERS, NNNNNN.segment and NNNNNN.log. Each is written under a
// name ending in .tmp, synced and renamed, so a file under its final name is complete. Files with
// other names are never touched.
class Directory {
 public:
  Directory(FileSystem& file_system, std::string path)
      : file_system_(&file_system), path_(std::move(path)) {}

  FileSystem& file_system() const { return *file_system_; }
  const std::string& path() const { return path_; }
  std::string path_of(FileKind kind, uint64_t number) const;
  std::string layers_path() const;
  // Returns the numbers of the files of that kind, in ascending order.
  std::vector<uint64_t> numbers_of(FileKind kind) const;

  bool has_manifest() const;
  // Returns whether that log file holds a header and nothing else.
  bool is_empty_log(uint64_t number) const;
  // Returns whether the directory is empty, apart from what an interrupted creation leaves.
  bool is_vacant() const;
  // Makes the directory if it is missing, and returns whether it did.
  bool create() const;
  // Takes the writer's lock. Throws `conflict` if another writer holds it.
  std::unique_ptr<FileLock> lock() const;

  Manifest read_manifest() const;
  // Replaces the manifest. If this throws, either the old manifest or the new one may survive a
  // crash.
  void write_manifest(const Manifest& manifest) const;
  // Creates or replaces a file atomically. `fill` writes and syncs the contents. If it throws, no
  // file is left.
  void write_file(const std::string& path, const std::function<void(WritableFile&)>& fill) const;

  // The discard functions delete files and ignore errors, since the next writer to open the
  // database tries again.
  void discard(const std::string& path) const noexcept;
  void discard_where(const std::function<bool(FileKind, uint64_t)>& is_obsolete) const noexcept;
  // Deletes temporary files, segments that the manifest does not name, and logs outside its
  // first_log to `last_log`.
  void discard_leftovers(const Manifest& manifest, uint64_t last_log) const noexcept;

 private:
  FileSystem* file_system_;
  std::string path_;
};

}  // namespace zipgraph
