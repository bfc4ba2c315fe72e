#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/graph_sink.h"
#include "loaders/export/export.h"
#include "workloads/graph/payloads.h"

namespace zipgraph::workloads {

// The parameters that determine a generated graph. The graph stores them in its node "0", from
// which a driver learns what to ask, and that it may write to this graph.
struct GraphSpec {
  static constexpr std::string_view kNodeId = "0";
  static constexpr uint64_t kMaxNodes = 4'000'000'000;

  bool is_linkbench = false;  // If false, the graph is TAO's.
  uint64_t nodes = 100'000;
  uint64_t seed = 1;
  bool has_consecutive_targets = false;
  bool is_written = false;  // A driver has changed the graph since it was generated.

  std::string_view name() const { return is_linkbench ? "linkbench" : "tao"; }
  Node to_node() const;
  // Returns nothing unless `node` came from to_node().
  static std::optional<GraphSpec> from_node(const Node& node);
};

// A graph with the ids 1 to `nodes` and Facebook's out-degrees. Any node or edge is computed from
// the seed on demand, so a graph of any size takes no memory, and answers can be checked against
// it.
class SocialGraph final : public loaders::GraphSource {
 public:
  static constexpr uint64_t kTaoKeys = 40;
  static constexpr uint64_t kCategoryKeys = 20;  // The first keys, whose values recur.

  explicit SocialGraph(const GraphSpec& spec);

  const GraphSpec& spec() const { return spec_; }
  const std::vector<std::string>& types() const { return types_; }
  const std::vector<std::string>& keys() const { return keys_; }
  // Returns the half-open range in which edges' times are uniform.
  std::pair<int64_t, int64_t> times() const;

  Node node(uint64_t id) const;
  // Returns one property of a TAO node.
  std::string property(uint64_t id, uint64_t key) const;

  uint64_t degree(uint64_t id) const;
  // A node's edges have indexes below its degree, and distinct targets.
  uint64_t target(uint64_t id, uint64_t index) const { return target(id, index, degree(id)); }
  const std::string& type(uint64_t id, uint64_t index) const;
  std::vector<Edge> edges(uint64_t id) const;

  // These draw new contents from the same distributions, for writes.
  Node draw_node(Random& random) const { return node_from(random.next()); }
  Properties draw_edge_properties(Random& random) const;

  void for_each_node(const std::function<void(const Node&)>& visit) const override;
  void for_each_edge(const std::function<void(const Edge&)>& visit) const override;
  void write_to(GraphSink& sink) const;

 private:
  // Each kind of draw has its own random stream.
  enum Stream : uint64_t {
    kWords,
    kNodes,
    kLinks,
    kDegrees,
    kPopularity,
    kTypes,
    kTargets,
    kCategories
  };

  uint64_t seed_of(Stream stream) const { return Random{spec_.seed, stream}.next(); }
  Node node_from(uint64_t source) const;
  uint64_t target(uint64_t id, uint64_t index, uint64_t degree) const;

  GraphSpec spec_;
  std::vector<std::string> types_;
  std::vector<std::string> keys_;
  std::vector<Zipf> categories_;
  Vocabulary vocabulary_{seed_of(kWords)};
  Motifs node_payloads_{Motifs::kNode, seed_of(kNodes)};
  Motifs link_payloads_{Motifs::kLink, seed_of(kLinks)};
  Shuffle degree_rank_{spec_.nodes, seed_of(kDegrees)};
  Shuffle by_popularity_{spec_.nodes, seed_of(kPopularity)};
};

}  // namespace zipgraph::workloads
