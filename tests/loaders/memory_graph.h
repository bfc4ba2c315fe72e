#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "loaders/export/export.h"
#include "loaders/load.h"

namespace zipgraph::test {

// A naive stand-in for the engine, for loaders to fill and exporters to read.
class MemoryGraph final : public GraphSink, public loaders::GraphSource {
 public:
  std::vector<size_t> add_nodes(const NodeBatch& batch, OnDuplicate policy) override;
  std::vector<MissingNode> add_edges(const EdgeBatch& batch, OnMissingNode policy) override;
  void for_each_node(const std::function<void(const Node&)>& visit) const override;
  void for_each_edge(const std::function<void(const Edge&)>& visit) const override;

  // Returns each node as `id:Label{properties}`, then each edge as
  // `source-type@time->target{properties}`, both sorted and without their empty parts.
  std::string text() const;

  std::map<std::string, Node> nodes;
  std::vector<Edge> edges;

 private:
  std::set<std::string> given_;
};

struct File {
  std::string text;
  std::string name = "input";
  loaders::Role role = loaders::Role::automatic;
};

// Runs a load from files in memory into a MemoryGraph.
struct Load {
  // Sets a named option.
  Load& with(std::string_view name, std::string_view value = "true");
  // Returns graph.text().
  std::string run(const std::vector<File>& files);
  std::string run(std::span<const loaders::Source> sources);
  bool noted(std::string_view part) const;

  loaders::LoadOptions options;
  size_t partition_bytes = 1 << 16;
  bool skips_bad_rows = false;
  uint64_t max_text_bytes = Budget::kUnlimited;
  std::function<void(const loaders::Plan&)> planned;

  MemoryGraph graph;
  loaders::Report report;
  std::vector<loaders::Problem> rejects;
  std::string description;
};

}  // namespace zipgraph::test
