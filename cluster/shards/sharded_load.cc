#include "cluster/shards/sharded_load.h"

#include <array>

#include "cluster/shards/shard.h"
#include "engine/building/segment_builder.h"
#include "engine/files/new_database.h"

namespace zipgraph::cluster {
namespace {

// Position 0 is the empty graph.
constexpr uint64_t kLoadedPosition = 1;

uint32_t add_stub(StagedGraph& graph, std::string_view id) {
  const uint32_t node = graph.add_id(id);
  if (graph.node_records[node] == 0) graph.set_record(node, foreign_record());
  return node;
}

}  // namespace

ShardedLoad::ShardedLoad(const std::string& directory, uint32_t shards,
                         const EngineOptions& options)
    : set_(directory), options_(options), space_(directory, scratch_bytes(options)) {
  while (graphs_.size() < shards) graphs_.emplace_back(space_);
}

std::vector<size_t> ShardedLoad::add_nodes(const NodeBatch& batch, OnDuplicate policy) {
  std::vector<NodeBatch> shares(graphs_.size());
  std::vector<std::vector<size_t>> rows(graphs_.size());
  for (size_t row = 0; row < batch.size(); ++row) {
    const uint32_t shard = shard_of(batch.ids[row], graphs_.size());
    shares[shard].ids.push_back(batch.ids[row]);
    shares[shard].records.push_back(batch.records[row]);
    rows[shard].push_back(row);
  }
  std::vector<size_t> duplicates;
  for (size_t shard = 0; shard < graphs_.size(); ++shard) {
    StagedGraph& graph = graphs_[shard];
    const uint64_t known = graph.ids.size();
    for (const size_t i : graph.add_nodes(shares[shard], policy))
      duplicates.push_back(rows[shard][i]);
    result_.nodes += graph.ids.size() - known;
  }
  std::ranges::sort(duplicates);
  return duplicates;
}

// Only a node's own shard knows whether it exists, so endpoints are resolved first. Then the shards
// add their edges in parallel.
std::vector<GraphSink::MissingNode> ShardedLoad::add_edges(const EdgeBatch& batch,
                                                           OnMissingNode policy) {
  struct End {
    uint32_t shard;
    uint32_t node;
  };
  std::vector<std::array<End, 2>> ends(batch.size());
  std::vector<std::vector<size_t>> rows(graphs_.size());
  std::vector<MissingNode> missing;
  const auto admit = [&](size_t row, bool is_target) {
    const std::string_view id = (is_target ? batch.targets : batch.sources)[row];
    auto& [shard, node] = ends[row][is_target ? 1 : 0];
    shard = shard_of(id, graphs_.size());
    node = graphs_[shard].ids.find(id);
    if (node != StringTable::kAbsent) return true;
    missing.push_back({row, is_target});
    if (policy == OnMissingNode::refuse) return false;
    node = graphs_[shard].add_id(id);
    ++result_.nodes;
    return true;
  };
  for (size_t row = 0; row < batch.size(); ++row) {
    if (!admit(row, false) || !admit(row, true)) continue;
    ++result_.edges;
    const auto [source, target] = ends[row];
    rows[source.shard].push_back(row);
    if (target.shard != source.shard) rows[target.shard].push_back(row);
  }
  gpu::run_tasks(graphs_.size(), [&](uint64_t shard) {
    StagedGraph& graph = graphs_[shard];
    std::string record;
    for (const size_t row : rows[shard]) {
      const auto [source, target] = ends[row];
      record = batch.records.empty() ? std::string_view() : batch.records[row];
      if (source.shard != shard) record += foreign_record();
      graph.add_edge(source.shard == shard ? source.node : add_stub(graph, batch.sources[row]),
                     graph.add_type(batch.type_names[batch.types[row]]),
                     target.shard == shard ? target.node : add_stub(graph, batch.targets[row]),
                     batch.times[row], record);
    }
  });
  return missing;
}

BulkLoadResult ShardedLoad::finish(const std::function<void(double)>& progress) {
  const uint32_t shards = graphs_.size();
  uint64_t next_id = 1;
  Budget unlimited;
  for (uint32_t shard = 0; shard < shards; ++shard, graphs_.pop_front()) {
    next_id = std::max(next_id, graphs_.front().first_free_id());
    const auto build = [&](WritableFile& file) {
      build_segment(graphs_.front(), nullptr, file, options_, unlimited,
                    [&](double share) { progress((shard + share) / shards); });
    };
    NewDatabase database({local_file_system(), set_.directory().path_of(shard)},
                         OnExisting::refuse);
    result_.stored_bytes += database.commit_segment(build, kLoadedPosition);
  }
  set_.commit(shards, kLoadedPosition, next_id);
  result_.spilled_bytes = space_.spilled_bytes();
  return result_;
}

}  // namespace zipgraph::cluster
