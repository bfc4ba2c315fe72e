#include "engine/building/staged_graph.h"

#include "base/error.h"
#include "base/names.h"
#include "base/record.h"
#include "gpu/device.h"

namespace zipgraph {

StagedGraph::StagedGraph(ScratchSpace& scratch)
    : space(scratch),
      ids(scratch),
      node_records(scratch),
      types(scratch),
      edges(scratch),
      edge_times(scratch),
      edge_records(scratch),
      heap_(scratch, 1) {}

uint64_t StagedGraph::keep(std::string_view record) {
  if (record.size() > kMaxRecordBytes) {
    fail(ErrorCode::too_large, "a node or edge takes {} bytes, and may take at most {}",
         record.size(), kMaxRecordBytes);
  }
  const uint64_t handle = heap_.size();
  std::string length;
  put_varint(length, record.size());
  heap_.append(length);
  heap_.append(record);
  return handle;
}

std::string_view StagedGraph::record(uint64_t handle) const {
  return ByteReader({heap_.data() + handle, heap_.size() - handle}).string();
}

uint64_t StagedGraph::first_free_id() const {
  uint64_t largest = 0;
  for (uint64_t node = 0; node < ids.size(); ++node) {
    const IdParts id = split_id(ids[node]);
    if (id.prefix.empty()) largest = std::max(largest, id.integer);
  }
  return largest == UINT64_MAX ? largest : largest + 1;
}

uint32_t StagedGraph::add_id(std::string_view id) {
  const uint32_t node = ids.intern(id);
  node_records.grow_to(ids.size());
  return node;
}

uint32_t StagedGraph::add_type(std::string_view name) {
  const uint32_t type = types.intern(name);
  type_times.resize(types.size());
  return type;
}

void StagedGraph::add_edge(uint32_t source, uint32_t type, uint32_t target, int64_t time,
                           std::string_view record) {
  if (time != 0) {
    edge_times.grow_to(edges.size());
    edge_times.push_back(time);
  }
  if (!record.empty()) {
    edge_records.grow_to(edges.size());
    edge_records.push_back(keep(record));
  }
  edges.push_back({source, target, type});
  type_times[type].cover(time);
}

std::vector<size_t> StagedGraph::add_nodes(const NodeBatch& batch, OnDuplicate policy) {
  std::vector<size_t> duplicates;
  for (size_t row = 0; row < batch.size(); ++row) {
    const uint32_t node = add_id(batch.ids[row]);
    const std::string_view fields = batch.records[row];
    if (node_records[node] == 0) {
      set_record(node, fields.empty() ? kBlankNodeRecord : fields);
      continue;
    }
    duplicates.push_back(row);
    if (policy == OnDuplicate::refuse || fields.empty()) continue;
    const Node merged = decode_record(std::string(record(node_records[node])).append(fields));
    set_record(node, encode_record(merged.labels, merged.properties));
  }
  return duplicates;
}

// Adds edges that have no records and whose endpoints all exist. The columns are filled in
// parallel, since most of the cost is in touching new pages.
void StagedGraph::add_bare_edges(const EdgeBatch& batch, std::span<const uint32_t> sources,
                                 std::span<const uint32_t> targets) {
  std::vector<TimeRange> times(batch.type_names.size());
  for (size_t row = 0; row < batch.size(); ++row) times[batch.types[row]].cover(batch.times[row]);
  std::vector<uint32_t> type_of(times.size());
  bool has_times = false;
  for (size_t i = 0; i < times.size(); ++i) {
    if (times[i].oldest > times[i].newest) continue;
    type_of[i] = add_type(batch.type_names[i]);
    type_times[type_of[i]].cover(times[i].oldest);
    type_times[type_of[i]].cover(times[i].newest);
    has_times |= times[i].oldest != 0 || times[i].newest != 0;
  }
  const size_t first = edges.size();
  edges.grow_to(first + batch.size());
  if (has_times) edge_times.grow_to(edges.size());
  gpu::run_tasks(has_times ? 2 : 1, [&](uint64_t task) {
    if (task == 1) std::copy(batch.times.begin(), batch.times.end(), edge_times.begin() + first);
    for (size_t row = 0; task == 0 && row < batch.size(); ++row) {
      edges[first + row] = {sources[row], targets[row], type_of[batch.types[row]]};
    }
  });
}

std::vector<GraphSink::MissingNode> StagedGraph::add_edges(const EdgeBatch& batch,
                                                           OnMissingNode policy) {
  constexpr uint32_t kAbsent = StringTable::kAbsent;
  std::vector<uint32_t> sources(batch.size());
  std::vector<uint32_t> targets(batch.size());
  ids.find_all(batch.sources, sources);
  ids.find_all(batch.targets, targets);
  const auto is_complete = [](const std::vector<uint32_t>& nodes) {
    return std::find(nodes.begin(), nodes.end(), StringTable::kAbsent) == nodes.end();
  };
  if (batch.records.empty() && is_complete(sources) && is_complete(targets)) {
    add_bare_edges(batch, sources, targets);
    return {};
  }
  std::vector<uint32_t> type_of(batch.type_names.size(), kAbsent);
  std::vector<MissingNode> missing;
  const auto resolve = [&](uint32_t& node, size_t row, bool is_target) {
    if (node != kAbsent) return true;
    const uint64_t known = ids.size();
    if (policy == OnMissingNode::create) {
      node = add_id((is_target ? batch.targets : batch.sources)[row]);
    }
    if (node >= known) missing.push_back({row, is_target});
    return node != kAbsent;
  };
  for (size_t row = 0; row < batch.size(); ++row) {
    if (!resolve(sources[row], row, false) || !resolve(targets[row], row, true)) continue;
    uint32_t& type = type_of[batch.types[row]];
    if (type == kAbsent) type = add_type(batch.type_names[batch.types[row]]);
    add_edge(sources[row], type, targets[row], batch.times[row],
             batch.records.empty() ? std::string_view() : batch.records[row]);
  }
  return missing;
}

}  // namespace zipgraph
