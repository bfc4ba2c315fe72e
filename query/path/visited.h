#pragma once

#include <optional>
#include <unordered_set>

#include "query/path/adjacency.h"

namespace zipgraph::query {

// The nodes that a breadth-first search has seen in one state. While they are few they are a hash
// set, so that a small search costs nothing for the graph's size; then a bitmap on the device.
class Visited {
 public:
  Visited(Workspace& workspace, const gpu::Context& on)
      : workspace_(&workspace), on_(on), seen_(&workspace), candidates_(&workspace) {}

  // Visits nodes given in any order.
  void add(NodeSpan nodes);
  // Visits the frontier's neighbours, by pushing or by pulling.
  void add_neighbors(const Adjacency& edges, NodeSpan frontier);
  // The nodes first visited since the last call.
  NodeList take_fresh();
  // All that take_fresh() has returned, added to a list in no order or else to a bitmap.
  void collect(NodeList& nodes, Vector<uint64_t>& bitmap) const;

 private:
  struct Bitmaps {
    gpu::Buffer<uint64_t> visited;
    gpu::Buffer<uint64_t> settled;  // As of the last take_fresh().
    gpu::Buffer<uint64_t> newest;
    gpu::Buffer<uint64_t> listed;
    std::optional<gpu::Buffer<uint64_t>> worker_bitmaps;  // ScatterKernel's.

    gpu::Marks marks() const { return {visited.span(), newest.span(), listed.span().data}; }
  };

  void make_room(uint64_t more);
  void mark(NodeSpan nodes, const gpu::Marks& marks) const;
  void push(const Adjacency& edges, const PartChunks& batch);
  bool should_pull(const Adjacency& edges, const SegmentEdges& segment_edges,
                   NodeSpan frontier) const;
  void pull(const SegmentEdges& segment_edges, NodeSpan frontier);
  NodeList settle_candidates();
  NodeList settle_bitmaps();

  Workspace* workspace_;
  gpu::Context on_;
  uint64_t size_ = 0;
  std::pmr::unordered_set<NodeNumber> seen_;
  NodeList candidates_;
  std::optional<Bitmaps> bitmaps_;
  bool has_unlisted_ = false;  // Whether a kernel has visited nodes without listing them.
};

}  // namespace zipgraph::query
