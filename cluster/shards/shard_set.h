#pragma once

#include <optional>
#include <string>

#include "cluster/membership/cluster_state.h"
#include "engine/files/directory.h"

// A directory of shards: shard-0000 and so on, each a database. With the file SHARDS it is a whole
// graph at one position, as `load --shards` and a cluster's backup write it. A server that adopts
// it replaces that file by MEMBER, and from then on holds whichever shards are placed on it.
namespace zipgraph::cluster {

// The contents of the file SHARDS, which is sealed with "ZIPGSHDS" and encoded by
// cluster/rpc/wire.h.
struct ShardSet {
  uint64_t graph_id = 0;  // Random.
  uint32_t shards = 0;
  uint64_t position = 0;
  uint64_t next_id = 1;
  LayerRules rules;

  static constexpr size_t kMembers = 5;
};

// The contents of the file MEMBER, which is sealed with "ZIPGMEMB" and encoded by
// cluster/rpc/wire.h.
struct Identity {
  uint64_t cluster_id = 0;
  uint64_t server_id = 0;

  static constexpr size_t kMembers = 2;
};

uint64_t random_id();

// Reads and changes the files in a directory of shards.
class ShardDirectory {
 public:
  explicit ShardDirectory(std::string path) : directory_(local_file_system(), std::move(path)) {}

  const Directory& directory() const { return directory_; }
  const std::string& path() const { return directory_.path(); }
  std::string path_of(uint32_t shard) const;
  bool has(uint32_t shard) const;

  std::optional<ShardSet> read_set() const;
  std::optional<Identity> read_identity() const;
  void write_set(const ShardSet& set) const;
  // Writes MEMBER, and removes SHARDS.
  void write_identity(const Identity& identity) const;

  // Returns where a shard is built before install() gives it its name.
  std::string staging_path() const;
  // Deletes what an interrupted build or removal has left, which frees staging_path().
  void remove_leftovers() const;
  // These two throw `conflict` if the existing copy of the shard is still open.
  void install(uint32_t shard) const;
  void remove(uint32_t shard) const;

 private:
  std::string discarded_path() const;

  Directory directory_;
};

// A directory in which a ShardSet is being made. If this object is destroyed before commit(), it
// removes what was written.
class NewShardSet {
 public:
  // Throws `conflict` unless the directory is missing or empty.
  explicit NewShardSet(std::string path);
  NewShardSet(const NewShardSet&) = delete;
  ~NewShardSet();

  const ShardDirectory& directory() const { return directory_; }
  void commit(uint32_t shards, uint64_t position, uint64_t next_id, LayerRules rules = {});

 private:
  ShardDirectory directory_;
  bool made_directory_;
  std::unique_ptr<FileLock> lock_;
  bool is_committed_ = false;
};

}  // namespace zipgraph::cluster
