#pragma once

#include <optional>
#include <unordered_set>

#include "query/path/adjacency.h"

namespace zipgraph::query {

// The nodes that a breadth-first search has seen in one state. While they are few they are a hash
// set, so that a small search costs nothing for the graph's size; after that they are a bitmap on
// the device.
class Visited {
 public:
  Visited(Workspace& workspace, const gpu::Context& on)
      : workspace_(&workspace), on_(on), seen_(&workspace), candidates_(&workspace) {}

  // Visits nodes given in any order.
  void add(NodeSpan nodes);
  // Visits the frontier's neighbours, by pushing or by pulling.
  void add_neighbors(const Adjacency& edges, NodeSpan frontier);
  // Returns the nodes first visited since the last call.
  NodeList take_fresh();
  // Adds every node that take_fresh() has returned either to `nodes`, in no order, or to `bitmap`.
  void collect(NodeList& nodes, Vector<uint64_t>& bitmap) const;

 private:
  struct Bitmaps {
    gpu::Buffer<uint64_t> visited;
    gpu::Buffer<uint64_t> settled;  // As of the last take_fresh().
    gpu::Buffer<uint64_t> newest;
    gpu::Buffer<uint64_t> listed;
    std::optional<gpu::Buffer<uint64_t>> worker_bitmaps;  // Used only by ScatterKernel.

    gpu::VisitMarker marker() const { return {visited.span(), newest.span(), listed.span().data}; }
  };

  void make_room(uint64_t more);
  void mark(NodeSpan nodes, const gpu::VisitMarker& marker) const;
  void push(const Adjacency& edges, const PartChunks& batch);
  bool should_pull(const Adjacency& edges, const SegmentEdges& edge_set, NodeSpan frontier) const;
  void pull(const SegmentEdges& edge_set, NodeSpan frontier);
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
