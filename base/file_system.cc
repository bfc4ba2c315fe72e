#include "base/file_system.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <map>

#include "base/descriptor.h"
#include "base/error.h"
#include "base/mapping_faults.h"
#include "base/memory.h"
#include "base/mutex.h"

namespace zipgraph {
namespace {

// Runs a system call, again if a signal interrupts it.
template <typename Call>
auto checked(std::string_view action, const std::string& path, Call call) {
  while (true) {
    const auto result = call();
    if (result >= 0) return result;
    if (errno != EINTR) fail_system(errno, action, path);
  }
}

Descriptor open_path(const std::string& path, int flags) {
  return Descriptor(
      checked("open", path, [&] { return ::open(path.c_str(), flags | O_CLOEXEC, 0666); }));
}

uint64_t size_of(const Descriptor& file, const std::string& path) {
  struct stat status = {};
  checked("examine", path, [&] { return ::fstat(file.get(), &status); });
  return status.st_size;
}

class LocalWritableFile final : public WritableFile {
 public:
  explicit LocalWritableFile(const std::string& path)
      : path_(path), file_(open_path(path, O_WRONLY | O_CREAT)), size_(size_of(file_, path)) {}

  void append(std::string_view bytes) override {
    overwrite(size_, bytes);
    size_ += bytes.size();
  }
  void overwrite(uint64_t offset, std::string_view bytes) override {
    for (size_t done = 0; done < bytes.size();) {
      done += checked("write to", path_, [&] {
        const ssize_t written = ::pwrite(file_.get(), bytes.data() + done, bytes.size() - done,
                                         static_cast<off_t>(offset + done));
        // The fault is then with the file that is being copied, and not with this one.
        if (written < 0 && errno == EFAULT) fail_if_mapped(bytes.data() + done);
        return written;
      });
    }
  }
  void truncate(uint64_t size) override {
    checked("truncate", path_, [&] { return ::ftruncate(file_.get(), static_cast<off_t>(size)); });
    size_ = size;
  }
  void sync() override {
    checked("sync", path_, [&] { return ::fdatasync(file_.get()); });
  }

 private:
  std::string path_;
  Descriptor file_;
  uint64_t size_;
};

// All mapped files share one page cache. While they do not all fit in it, read-ahead would only
// evict pages that are in use, so this class turns read-ahead off for all of them. Thread-safe.
class ReadAhead {
 public:
  static ReadAhead& instance() {
    static auto* shared = new ReadAhead;  // Never destroyed, since a static object may hold a file.
    return *shared;
  }

  void add(void* address, size_t size) {
    const MutexLock lock(mutex_);
    mappings_.emplace(address, size);
    if (is_off()) ::madvise(address, size, MADV_RANDOM);
    set_total(total_bytes_ + size);
  }
  void remove(void* address) {
    const MutexLock lock(mutex_);
    set_total(total_bytes_ - mappings_.extract(address).mapped());
  }

 private:
  bool is_off() const ZG_REQUIRES(mutex_) { return total_bytes_ > cacheable_bytes_; }
  void set_total(uint64_t bytes) ZG_REQUIRES(mutex_) {
    const bool was_off = is_off();
    total_bytes_ = bytes;
    if (is_off() == was_off) return;
    for (const auto& [address, size] : mappings_) {
      ::madvise(address, size, is_off() ? MADV_RANDOM : MADV_NORMAL);
    }
  }

  const uint64_t cacheable_bytes_ = available_memory_bytes() / 2;
  Mutex mutex_;
  std::map<void*, size_t> mappings_ ZG_GUARDED_BY(mutex_);
  uint64_t total_bytes_ ZG_GUARDED_BY(mutex_) = 0;
};

class LocalMappedFile final : public MappedFile {
 public:
  explicit LocalMappedFile(const std::string& path) {
    const Descriptor file = open_path(path, O_RDONLY);
    size_ = size_of(file, path);
    if (size_ == 0) return;
    address_ = ::mmap(nullptr, size_, PROT_READ, MAP_SHARED, file.get(), 0);
    if (address_ == MAP_FAILED) fail_system(errno, "map", path);
    ReadAhead::instance().add(address_, size_);
  }
  LocalMappedFile(const LocalMappedFile&) = delete;
  ~LocalMappedFile() override {
    if (size_ == 0) return;
    ReadAhead::instance().remove(address_);
    ::munmap(address_, size_);
  }

  std::string_view bytes() const override { return {static_cast<const char*>(address_), size_}; }

 private:
  void* address_ = nullptr;
  size_t size_ = 0;
};

struct LocalFileLock final : FileLock {
  Descriptor directory;
};

class LocalFileSystem final : public FileSystem {
 public:
  std::unique_ptr<WritableFile> open(const std::string& path) override {
    return std::make_unique<LocalWritableFile>(path);
  }
  std::unique_ptr<MappedFile> map(const std::string& path) override {
    return std::make_unique<LocalMappedFile>(path);
  }

  std::string read(const std::string& path, uint64_t offset) override {
    const Descriptor file = open_path(path, O_RDONLY);
    std::string bytes(std::max(size_of(file, path), offset) - offset, '\0');
    for (size_t done = 0; done < bytes.size();) {
      const ssize_t got = checked("read", path, [&] {
        return ::pread(file.get(), bytes.data() + done, bytes.size() - done,
                       static_cast<off_t>(offset + done));
      });
      done += got;
      if (got == 0) bytes.resize(done);
    }
    return bytes;
  }

  bool exists(const std::string& path) override {
    if (::access(path.c_str(), F_OK) == 0) return true;
    if (errno != ENOENT && errno != ENOTDIR) fail_system(errno, "examine", path);
    return false;
  }

  std::vector<std::string> list(const std::string& directory) override {
    std::vector<std::string> names;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(directory, error), end; !error && entry != end;
         entry.increment(error)) {
      names.push_back(entry->path().filename().string());
    }
    if (error) fail_system(error.value(), "list", directory);
    std::sort(names.begin(), names.end());
    return names;
  }

  void create_directory(const std::string& path) override {
    checked("create the directory", path, [&] { return ::mkdir(path.c_str(), 0777); });
  }
  void rename(const std::string& from, const std::string& to) override {
    checked("rename a file to", to, [&] { return std::rename(from.c_str(), to.c_str()); });
  }
  void remove(const std::string& path) override {
    if (std::remove(path.c_str()) != 0 && errno != ENOENT) fail_system(errno, "remove", path);
  }
  void sync_directory(const std::string& path) override {
    const Descriptor directory = open_path(path, O_RDONLY | O_DIRECTORY);
    checked("sync", path, [&] { return ::fsync(directory.get()); });
  }

  std::unique_ptr<FileLock> try_lock(const std::string& directory) override {
    auto lock = std::make_unique<LocalFileLock>();
    lock->directory = open_path(directory, O_RDONLY | O_DIRECTORY);
    if (::flock(lock->directory.get(), LOCK_EX | LOCK_NB) == 0) return lock;
    if (errno != EWOULDBLOCK) fail_system(errno, "lock", directory);
    return nullptr;
  }
};

}  // namespace

FileSystem& local_file_system() {
  static LocalFileSystem instance;
  return instance;
}

}  // namespace zipgraph
