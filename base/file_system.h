#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

// A database reaches its files only through these interfaces, so that tests can make any step fail
// and can simulate a power cut. Failures throw an Error that names the path.
namespace zipgraph {

class WritableFile {
 public:
  virtual ~WritableFile() = default;
  // After a failure, any part of `bytes` may be in the file.
  virtual void append(std::string_view bytes) = 0;
  // Writes within the file's present size.
  virtual void overwrite(uint64_t offset, std::string_view bytes) = 0;
  virtual void truncate(uint64_t size) = 0;
  // Makes the contents durable; the file's name needs sync_directory().
  virtual void sync() = 0;
};

// A file's bytes, aligned to 8. They stay readable after the file is removed.
class MappedFile {
 public:
  virtual ~MappedFile() = default;
  virtual std::string_view bytes() const = 0;
};

// A lock that is held until this object is destroyed, or until the process ends.
class FileLock {
 public:
  virtual ~FileLock() = default;
};

// Every method is thread-safe.
class FileSystem {
 public:
  virtual ~FileSystem() = default;

  // Opens for appending, creating the file if needed.
  virtual std::unique_ptr<WritableFile> open(const std::string& path) = 0;
  // Maps a file, which must not change afterwards.
  virtual std::unique_ptr<MappedFile> map(const std::string& path) = 0;
  virtual std::string read(const std::string& path, uint64_t offset) = 0;

  virtual bool exists(const std::string& path) = 0;
  // Returns the names in a directory, sorted.
  virtual std::vector<std::string> list(const std::string& directory) = 0;
  virtual void create_directory(const std::string& path) = 0;
  // Atomically replaces `to`.
  virtual void rename(const std::string& from, const std::string& to) = 0;
  // Removes a file or an empty directory, if it is there.
  virtual void remove(const std::string& path) = 0;
  virtual void sync_directory(const std::string& path) = 0;
  // Returns null if someone else holds the directory's lock.
  virtual std::unique_ptr<FileLock> try_lock(const std::string& directory) = 0;
};

FileSystem& local_file_system();

}  // namespace zipgraph
