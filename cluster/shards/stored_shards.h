#pragma once

#include <deque>

#include "cluster/shards/shard_set.h"
#include "engine/database.h"
#include "loaders/export/export.h"

namespace zipgraph::cluster {

// The shards in a directory, opened for reading only.
class StoredShards final : public loaders::GraphSource {
 public:
  // Returns whether the directory holds a ShardSet, or belongs to a member of a cluster.
  static bool are_in(const std::string& directory);

  // Throws if the directory is a ShardSet that lacks a shard.
  StoredShards(const std::string& directory, const EngineOptions& options);

  size_t size() const { return shards_.size(); }
  // Runs Database::verify() on every shard.
  void verify() const;

  // These visit the whole graph, without stubs and mirrors. They throw for a member's directory,
  // which holds only part of it.
  void for_each_node(const std::function<void(const Node&)>& visit) const override;
  void for_each_edge(const std::function<void(const Edge&)>& visit) const override;

 private:
  template <typename Element, typename Scan>
  void for_each(Scan scan, const std::function<void(const Element&)>& visit) const;

  const ShardDirectory directory_;
  gpu::Device& device_;
  const bool is_whole_;
  std::deque<Database> shards_;
};

}  // namespace zipgraph::cluster
