#pragma once

#include "engine/graph_scan.h"
#include "loaders/export/export.h"

namespace zipgraph::loaders {

// Presents a snapshot to the exporters. The snapshot must outlive this object.
class SnapshotSource final : public GraphSource {
 public:
  SnapshotSource(const gpu::Context& context, const Snapshot& snapshot)
      : context_(context), snapshot_(snapshot) {}

  void for_each_node(const std::function<void(const Node&)>& visit) const override {
    scan_nodes(context_, snapshot_, [&](std::span<const Node> nodes) {
      for (const Node& node : nodes) visit(node);
    });
  }
  void for_each_edge(const std::function<void(const Edge&)>& visit) const override {
    scan_edges(context_, snapshot_, [&](std::span<const Edge> edges) {
      for (const Edge& edge : edges) visit(edge);
    });
  }

 private:
  gpu::Context context_;
  const Snapshot& snapshot_;
};

}  // namespace zipgraph::loaders
