#pragma once

#include <functional>
#include <map>
#include <memory>
#include <set>

#include "base/file_system.h"
#include "base/mutex.h"
#include "tests/support/property.h"

namespace zipgraph::test {

// Files in memory, with a separate record of what has reached the disk. Directories are durable at
// once; names and contents only when synced.
class SimulatedFileSystem final : public FileSystem {
 public:
  // Fails `count` operations, from the `first` one after this call on (counting from 0). A failed
  // append writes part of its bytes. A failed sync loses the dirty bytes for good, as Linux may,
  // while reads still see them.
  void fail_operations(uint64_t first, uint64_t count, int error_number);
  // Returns whether any operation has failed since fail_operations().
  bool has_failed() const;
  void stop_failing() { fail_operations(0, 0, 0); }

  // Is called on the thread that opens a file for writing, so that a test can delay that thread.
  std::function<void(const std::string& path)> before_open;

  // Returns what a power cut now could leave: each unsynced page and name may have reached the disk
  // or not.
  std::unique_ptr<SimulatedFileSystem> after_power_cut(Random& random) const;

  std::unique_ptr<WritableFile> open(const std::string& path) override;
  std::unique_ptr<MappedFile> map(const std::string& path) override;
  std::string read(const std::string& path, uint64_t offset) override;
  bool exists(const std::string& path) override;
  std::vector<std::string> list(const std::string& directory) override;
  void create_directory(const std::string& path) override;
  void rename(const std::string& from, const std::string& to) override;
  void remove(const std::string& path) override;
  void sync_directory(const std::string& path) override;
  std::unique_ptr<FileLock> try_lock(const std::string& directory) override;

 private:
  struct Inode {
    std::string cached;
    std::string on_disk;
    size_t clean_bytes = 0;  // A sync writes only what follows these.
  };
  using Names = std::map<std::string, std::shared_ptr<Inode>>;
  class File;

  bool next_fails() ZG_REQUIRES(mutex_);
  void begin(std::string_view action, const std::string& path) ZG_REQUIRES(mutex_);
  std::shared_ptr<Inode> inode_at(const std::string& path) ZG_REQUIRES(mutex_);

  mutable Mutex mutex_;  // Also guards the contents of every Inode.
  Names names_ ZG_GUARDED_BY(mutex_);
  Names durable_names_ ZG_GUARDED_BY(mutex_);
  std::set<std::string> directories_ ZG_GUARDED_BY(mutex_);
  uint64_t operations_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t first_failure_ ZG_GUARDED_BY(mutex_) = 0;
  uint64_t failures_ ZG_GUARDED_BY(mutex_) = 0;
  int error_number_ ZG_GUARDED_BY(mutex_) = 0;
};

}  // namespace zipgraph::test
