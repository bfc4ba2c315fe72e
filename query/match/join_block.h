#pragma once

#include "gpu/graph/join.h"
#include "gpu/runtime/staging.h"
#include "query/match/domains.h"
#include "query/path/relation.h"

namespace zipgraph::query {

// All that a join needs for some nodes of its first variable: each later variable's candidates, and
// the rows between them. Paths are followed only from nodes that those roots lead to.
class JoinBlock {
 public:
  // Gives up once it would hold more than `max_pairs`; see pairs(). The rows stay on the device
  // that made them, so the block must be made and used within gpu::pipeline().
  JoinBlock(const gpu::Context& context, Domains& domains, std::span<const uint32_t> order,
            NodeSpan roots, uint64_t max_pairs);

  // If this exceeds `max_pairs`, the block is incomplete and must not be used.
  uint64_t pairs() const { return pairs_; }
  uint64_t roots() const { return levels_[0].nodes.size(); }
  // Estimates the work of counting the block's rows.
  gpu::Work work() const;
  // Returns the block as the kernels read it. `staging` must be for the device of `on`. The result
  // is valid while `staging` lives, and until the next call.
  gpu::JoinProblem problem(const gpu::Context& on, gpu::Staging& staging, uint32_t wanted_levels);

 private:
  // The rows of a run of origins, and the nodes that they index.
  struct RowBatch {
    Rows rows;
    NodeList ends;
  };
  struct Link {
    uint32_t from_level;
    bool is_negated;
    std::vector<RowBatch> batches;  // Kept only until the level's candidates are known.
    Rows rows;
  };
  struct Level {
    NodeList nodes;
    Vector<uint64_t> weights;
    Range links;
    uint32_t differs_from = 0;
  };

  void add_level(std::span<const uint32_t> earlier, uint32_t variable);
  void add_link(const PatternGraph::Atom& atom, uint32_t from, uint32_t from_level, NodeSet& ends);
  Rows index_by(std::vector<RowBatch> batches, uint64_t origins, NodeSpan candidates);

  gpu::Context context_;
  Domains& domains_;
  Workspace& workspace_;
  uint64_t max_pairs_;
  uint64_t pairs_ = 0;
  std::vector<Level> levels_;
  std::vector<Link> links_;
  std::vector<gpu::JoinLevel> level_views_;
  std::vector<gpu::JoinLink> link_views_;
};

// Estimates the work of counting a join whose relations hold that many pairs, without copies.
gpu::Work count_work(double roots, double pairs);

}  // namespace zipgraph::query
