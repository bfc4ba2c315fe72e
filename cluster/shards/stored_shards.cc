#include "cluster/shards/stored_shards.h"

#include "base/error.h"
#include "cluster/shards/shard.h"
#include "engine/graph_scan.h"

namespace zipgraph::cluster {

bool StoredShards::are_in(const std::string& directory) {
  const ShardDirectory shards(directory);
  return shards.read_identity() || shards.read_set();
}

StoredShards::StoredShards(const std::string& directory, const EngineOptions& options)
    : directory_(directory), device_(*options.device), is_whole_(!directory_.read_identity()) {
  const uint32_t count = is_whole_ ? directory_.read_set().value().shards : kMaxShards;
  for (uint32_t shard = 0; shard < count; ++shard) {
    if (!is_whole_ && !directory_.has(shard)) continue;
    shards_.emplace_back(directory_.path_of(shard), OpenMode::read_only, options);
  }
}

void StoredShards::verify() const {
  for (const Database& shard : shards_) shard.verify();
}

template <typename Element, typename Scan>
void StoredShards::for_each(Scan scan, const std::function<void(const Element&)>& visit) const {
  if (!is_whole_) {
    fail(ErrorCode::invalid_request,
         "{} is one server's part of a cluster; POST /v1/admin/backup writes the whole graph",
         directory_.path());
  }
  Budget unlimited;
  for (const Database& shard : shards_) {
    const std::shared_ptr<const Snapshot> snapshot = shard.snapshot();
    scan({device_, unlimited}, *snapshot, [&](std::span<const Element> elements) {
      for (const Element& element : elements) {
        if (!element.properties.contains(kForeignKey)) visit(element);
      }
    });
    snapshot->check_files();
  }
}

void StoredShards::for_each_node(const std::function<void(const Node&)>& visit) const {
  for_each(scan_nodes, visit);
}

void StoredShards::for_each_edge(const std::function<void(const Edge&)>& visit) const {
  for_each(scan_edges, visit);
}

}  // namespace zipgraph::cluster
