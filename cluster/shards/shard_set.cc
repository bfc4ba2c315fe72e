#include "cluster/shards/shard_set.h"

#include <filesystem>
#include <random>

#include "base/error.h"

namespace zipgraph::cluster {
namespace {

struct SmallFile {
  std::string_view name;
  std::string_view magic;

  std::string path_in(const Directory& directory) const {
    return fmt::format("{}/{}", directory.path(), name);
  }

  template <typename T>
  std::optional<T> read(const Directory& directory) const {
    const std::string path = path_in(directory);
    if (!directory.file_system().exists(path)) return std::nullopt;
    return decode<T>(unseal_file(magic, directory.file_system().read(path, 0), path));
  }

  void write(const Directory& directory, std::string_view body) const {
    directory.write_file(path_in(directory), [&](WritableFile& file) {
      file.append(seal_file(magic, body));
      file.sync();
    });
    directory.file_system().sync_directory(directory.path() + "/..");
  }
};

constexpr SmallFile kSetFile{"SHARDS", "ZIPGSHDS"};
constexpr SmallFile kIdentityFile{"MEMBER", "ZIPGMEMB"};

void remove_tree(const std::string& path) {
  std::error_code error;
  std::filesystem::remove_all(path, error);
  if (error) fail_system(error.value(), "remove", path);
}

}  // namespace

uint64_t random_id() {
  thread_local std::random_device source;
  return uint64_t{source()} << 32 | source();
}

std::string ShardDirectory::path_of(uint32_t shard) const {
  return fmt::format("{}/shard-{:04}", path(), shard);
}

bool ShardDirectory::has(uint32_t shard) const {
  return directory_.file_system().exists(path_of(shard));
}

std::optional<ShardSet> ShardDirectory::read_set() const {
  return kSetFile.read<ShardSet>(directory_);
}

std::optional<Identity> ShardDirectory::read_identity() const {
  return kIdentityFile.read<Identity>(directory_);
}

void ShardDirectory::write_set(const ShardSet& set) const {
  kSetFile.write(directory_, encode(set));
}

void ShardDirectory::write_identity(const Identity& identity) const {
  kIdentityFile.write(directory_, encode(identity));
  directory_.file_system().remove(kSetFile.path_in(directory_));
}

std::string ShardDirectory::staging_path() const { return path() + "/incoming.tmp"; }

std::string ShardDirectory::discarded_path() const { return path() + "/outgoing.tmp"; }

void ShardDirectory::remove_leftovers() const {
  remove_tree(discarded_path());
  remove_tree(staging_path());
}

void ShardDirectory::install(uint32_t shard) const {
  remove(shard);
  directory_.file_system().rename(staging_path(), path_of(shard));
  directory_.file_system().sync_directory(path());
}

// The directory is renamed first, so that a crash leaves no partial shard under a shard's name.
void ShardDirectory::remove(uint32_t shard) const {
  if (!has(shard)) return;
  const std::unique_ptr<FileLock> closed =
      Directory(directory_.file_system(), path_of(shard)).lock();
  const std::string outgoing = discarded_path();
  remove_tree(outgoing);
  directory_.file_system().rename(path_of(shard), outgoing);
  remove_tree(outgoing);
}

NewShardSet::NewShardSet(std::string path)
    : directory_(std::move(path)),
      made_directory_(directory_.directory().create()),
      lock_(directory_.directory().lock()) {
  if (!directory_.directory().is_vacant()) {
    fail(ErrorCode::conflict, "{} is not empty, and shards need a directory of their own",
         directory_.path());
  }
}

NewShardSet::~NewShardSet() {
  if (is_committed_) return;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(directory_.path(), ignored)) {
    if (entry.path().filename().string().starts_with("shard-"))
      std::filesystem::remove_all(entry, ignored);
  }
  if (made_directory_) directory_.directory().discard(directory_.path());
}

void NewShardSet::commit(uint32_t shards, uint64_t position, uint64_t next_id, LayerRules rules) {
  directory_.write_set({random_id(), shards, position, next_id, std::move(rules)});
  is_committed_ = true;
}

}  // namespace zipgraph::cluster
