#pragma once

#include <string_view>
#include <vector>

#include "base/scratch.h"
#include "engine/building/string_table.h"
#include "engine/graph_sink.h"

namespace zipgraph {

// A graph that is waiting to be compressed into a segment. It is held uncompressed, in order of
// arrival, in scratch space. Loading and compaction both fill one. A node's index here is its
// number in `ids`.
class StagedGraph final : public GraphSink {
 public:
  struct TimeRange {
    int64_t oldest = INT64_MAX;
    int64_t newest = INT64_MIN;

    void cover(int64_t time) { *this = {std::min(oldest, time), std::max(newest, time)}; }
  };

  explicit StagedGraph(ScratchSpace& scratch);

  std::vector<size_t> add_nodes(const NodeBatch& batch, OnDuplicate policy) override;
  std::vector<MissingNode> add_edges(const EdgeBatch& batch, OnMissingNode policy) override;

  // Returns the index of a node, which is only an endpoint until it is given a record.
  uint32_t add_id(std::string_view id);
  void set_record(uint32_t node, std::string_view record) { node_records[node] = keep(record); }
  uint32_t add_type(std::string_view name);
  void add_edge(uint32_t source, uint32_t type, uint32_t target, int64_t time,
                std::string_view record);

  // Returns the record that `handle` refers to. Handle 0 means no record, and reads as an empty
  // one.
  std::string_view record(uint64_t handle) const;
  // Returns one past the largest id that is a plain integer.
  uint64_t first_free_id() const;
  uint64_t record_bytes() const { return heap_.size(); }

  ScratchSpace& space;
  StringTable ids;
  ScratchVector<uint64_t> node_records;  // Handles for record().
  StringTable types;
  std::vector<TimeRange> type_times;

  struct StagedEdge {
    uint32_t source;
    uint32_t target;
    uint32_t type;
  };
  ScratchVector<StagedEdge> edges;
  // These two may be shorter than `edges`. The remaining edges have time 0, or no record.
  ScratchVector<int64_t> edge_times;
  ScratchVector<uint64_t> edge_records;

 private:
  uint64_t keep(std::string_view record);
  void add_bare_edges(const EdgeBatch& batch, std::span<const uint32_t> sources,
                      std::span<const uint32_t> targets);

  ScratchVector<char> heap_;
};

}  // namespace zipgraph
