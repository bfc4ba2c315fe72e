#include "tests/engine/simulated_file_system.h"

#include <cerrno>
#include <utility>

#include "base/mutex.h"

namespace zipgraph::test {

class SimulatedFileSystem::File final : public WritableFile {
 public:
  File(SimulatedFileSystem& owner, std::string path, std::shared_ptr<Inode> inode)
      : owner_(owner), path_(std::move(path)), inode_(std::move(inode)) {}

  void append(std::string_view bytes) override {
    const MutexLock lock(owner_.mutex_);
    const bool fails = owner_.next_fails();
    inode_->cached += bytes.substr(0, fails ? bytes.size() * 2 / 3 : bytes.size());
    if (fails) fail_system(owner_.error_number_, "write to", path_);
  }
  void overwrite(uint64_t offset, std::string_view bytes) override {
    const MutexLock lock(owner_.mutex_);
    owner_.begin("write to", path_);
    inode_->cached.replace(offset, bytes.size(), bytes);
    inode_->clean_bytes = std::min<size_t>(inode_->clean_bytes, offset);
  }
  void truncate(uint64_t size) override {
    const MutexLock lock(owner_.mutex_);
    owner_.begin("truncate", path_);
    inode_->cached.resize(size);
    inode_->clean_bytes = std::min<size_t>(inode_->clean_bytes, size);
  }
  void sync() override {
    const MutexLock lock(owner_.mutex_);
    const size_t dirty = std::exchange(inode_->clean_bytes, inode_->cached.size());
    if (owner_.next_fails()) fail_system(owner_.error_number_, "sync", path_);
    inode_->on_disk.resize(dirty);
    inode_->on_disk.append(inode_->cached, dirty);
  }

 private:
  SimulatedFileSystem& owner_;
  std::string path_;
  std::shared_ptr<Inode> inode_;
};

void SimulatedFileSystem::fail_operations(uint64_t first, uint64_t count, int error_number) {
  const MutexLock lock(mutex_);
  operations_ = 0;
  first_failure_ = first;
  failures_ = count;
  error_number_ = error_number;
}

bool SimulatedFileSystem::has_failed() const {
  const MutexLock lock(mutex_);
  return failures_ != 0 && operations_ > first_failure_;
}

bool SimulatedFileSystem::next_fails() {
  const uint64_t operation = operations_++;
  return operation >= first_failure_ && operation - first_failure_ < failures_;
}

void SimulatedFileSystem::begin(std::string_view action, const std::string& path) {
  if (next_fails()) fail_system(error_number_, action, path);
}

std::shared_ptr<SimulatedFileSystem::Inode> SimulatedFileSystem::inode_at(const std::string& path) {
  if (!names_.contains(path)) fail_system(ENOENT, "open", path);
  return names_[path];
}

std::unique_ptr<SimulatedFileSystem> SimulatedFileSystem::after_power_cut(Random& random) const {
  constexpr size_t kPageBytes = 32;
  const MutexLock lock(mutex_);
  Names names = durable_names_;
  for (const auto& [path, inode] : durable_names_) {
    if (!names_.contains(path) && random.one_in(2)) names.erase(path);
  }
  for (const auto& [path, inode] : names_) {
    if (random.one_in(2)) names[path] = inode;
  }
  auto survivor = std::make_unique<SimulatedFileSystem>();
  const MutexLock survivor_lock(survivor->mutex_);
  for (const auto& [path, inode] : names) {
    std::string bytes = inode->on_disk;
    for (size_t at = inode->clean_bytes; at < inode->cached.size(); at += kPageBytes) {
      if (random.one_in(4)) continue;
      const std::string page = inode->cached.substr(at, kPageBytes);
      bytes.resize(std::max(bytes.size(), at + page.size()));
      bytes.replace(at, page.size(), page);
    }
    survivor->names_[path] = std::make_shared<Inode>(Inode{bytes, bytes, bytes.size()});
  }
  survivor->durable_names_ = survivor->names_;
  survivor->directories_ = directories_;
  return survivor;
}

std::unique_ptr<WritableFile> SimulatedFileSystem::open(const std::string& path) {
  if (before_open) before_open(path);
  const MutexLock lock(mutex_);
  begin("open", path);
  return std::make_unique<File>(*this, path,
                                names_.try_emplace(path, std::make_shared<Inode>()).first->second);
}

std::unique_ptr<MappedFile> SimulatedFileSystem::map(const std::string& path) {
  struct Copy final : MappedFile {
    std::vector<char> content;
    std::string_view bytes() const override { return {content.data(), content.size()}; }
  };
  const std::string bytes = read(path, 0);
  auto copy = std::make_unique<Copy>();
  copy->content.assign(bytes.begin(), bytes.end());
  return copy;
}

std::string SimulatedFileSystem::read(const std::string& path, uint64_t offset) {
  const MutexLock lock(mutex_);
  begin("read", path);
  const std::string& bytes = inode_at(path)->cached;
  return bytes.substr(std::min<size_t>(offset, bytes.size()));
}

bool SimulatedFileSystem::exists(const std::string& path) {
  const MutexLock lock(mutex_);
  begin("examine", path);
  return names_.contains(path) || directories_.contains(path);
}

std::vector<std::string> SimulatedFileSystem::list(const std::string& directory) {
  const MutexLock lock(mutex_);
  begin("list", directory);
  std::vector<std::string> found;
  for (const auto& [path, inode] : names_) {
    if (path.starts_with(directory + "/")) found.push_back(path.substr(directory.size() + 1));
  }
  return found;
}

void SimulatedFileSystem::create_directory(const std::string& path) {
  const MutexLock lock(mutex_);
  begin("create", path);
  directories_.insert(path);
}

void SimulatedFileSystem::rename(const std::string& from, const std::string& to) {
  const MutexLock lock(mutex_);
  begin("rename", from);
  names_[to] = inode_at(from);
  names_.erase(from);
}

void SimulatedFileSystem::remove(const std::string& path) {
  const MutexLock lock(mutex_);
  begin("remove", path);
  names_.erase(path);
  const auto inside = names_.lower_bound(path + "/");
  if (inside == names_.end() || !inside->first.starts_with(path + "/")) directories_.erase(path);
}

void SimulatedFileSystem::sync_directory(const std::string& path) {
  const MutexLock lock(mutex_);
  begin("sync", path);
  std::erase_if(durable_names_,
                [&](const auto& name) { return name.first.starts_with(path + "/"); });
  for (const auto& name : names_) {
    if (name.first.starts_with(path + "/")) durable_names_.insert(name);
  }
}

std::unique_ptr<FileLock> SimulatedFileSystem::try_lock(const std::string& directory) {
  const MutexLock lock(mutex_);
  begin("lock", directory);
  return std::make_unique<FileLock>();
}

}  // namespace zipgraph::test
