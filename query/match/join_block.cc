#include "query/match/join_block.h"

#include <algorithm>
#include <numeric>

#include "base/error.h"
#include "gpu/runtime/dispatch.h"

namespace zipgraph::query {

static_assert(kMaxVariables <= gpu::kMaxJoinLevels && kMaxPatterns <= gpu::kMaxJoinLinks);

JoinBlock::JoinBlock(const gpu::Context& context, Domains& domains, std::span<const uint32_t> order,
                     NodeSpan roots, uint64_t max_pairs)
    : context_(context), domains_(domains), workspace_(domains.workspace()), max_pairs_(max_pairs) {
  levels_.push_back({workspace_.list(roots), domains.weights(order[0], roots)});
  for (size_t level = 1; level < order.size() && pairs_ <= max_pairs_; ++level) {
    add_level(order.first(level), order[level]);
  }
}

void JoinBlock::add_level(std::span<const uint32_t> earlier, uint32_t variable) {
  const auto level_of = [&](uint32_t other) -> uint32_t {
    return std::ranges::find(earlier, other) - earlier.begin();
  };
  const uint64_t first_link = links_.size();
  std::optional<NodeSet> narrowed;
  const auto candidates = [&]() -> NodeSet& {
    return narrowed ? *narrowed : domains_.of(variable);
  };
  // Negated atoms come last, and so are followed only to the final candidates.
  for (const PatternGraph::Atom& atom : domains_.graph.atoms) {
    const uint32_t from = atom.other(variable);
    if (!atom.touches(variable) || level_of(from) == earlier.size()) continue;
    add_link(atom, from, level_of(from), candidates());
    if (pairs_ > max_pairs_) return;
    if (atom.is_negated) continue;
    NodeList reached(&workspace_);
    for (const RowBatch& batch : links_.back().batches) {
      reached.insert(reached.end(), batch.ends.begin(), batch.ends.end());
    }
    workspace_.sort_unique_nodes(reached);
    narrowed.emplace(workspace_, std::move(reached));
  }
  const NodeSpan nodes = candidates().list();
  if (nodes.size() >= UINT32_MAX) fail(ErrorCode::resource_limit, "a variable has too many nodes");
  for (Link& link : std::span(links_).subspan(first_link)) {
    link.rows = index_by(std::move(link.batches), levels_[link.from_level].nodes.size(), nodes);
  }
  Level level{
      workspace_.list(nodes), domains_.weights(variable, nodes), {first_link, links_.size()}};
  for (const auto& [left, right] : domains_.graph.different) {
    if (left != variable && right != variable) continue;
    const uint32_t other = level_of(left == variable ? right : left);
    if (other < earlier.size()) level.differs_from |= 1U << other;
  }
  levels_.push_back(std::move(level));
}

void JoinBlock::add_link(const PatternGraph::Atom& atom, uint32_t from, uint32_t from_level,
                         NodeSet& ends) {
  Link link{from_level, atom.is_negated};
  const auto append = [&](Relation& relation, uint64_t /*first*/) {
    if (pairs_ > max_pairs_) return;
    const Range all = {0, relation.origins().size()};
    const Vector<uint64_t> counts = relation.sum(all);
    pairs_ = std::accumulate(counts.begin(), counts.end(), pairs_);
    if (pairs_ > max_pairs_) return;
    link.batches.push_back(
        {relation.rows(context_, all, counts), workspace_.list(relation.ends())});
  };
  for_each_relation(domains_.path(atom, from), levels_[from_level].nodes, ends, append);
  links_.push_back(std::move(link));
}

// Concatenates the batches. Each end becomes its position among the candidates, or is left out if
// it is not one. A path that matches nothing has no batches.
Rows JoinBlock::index_by(std::vector<RowBatch> batches, uint64_t origins, NodeSpan candidates) {
  if (batches.size() == 1 && std::ranges::equal(batches[0].ends, candidates)) {
    return batches[0].rows;
  }
  gpu::Work work = {.name = "join", .items = origins, .round_trips = 8};
  for (RowBatch& batch : batches) {
    for (NodeNumber& end : batch.ends) end = position_of(candidates, end);
    workspace_.tick(batch.ends.size());
    batch.rows.ends.add_copy_cost(work);
    work.copied_bytes += batch.ends.size() * sizeof(NodeNumber);
    work.steps_per_item += static_cast<double>(batch.rows.ends.size()) / 4 / origins;
  }
  return gpu::dispatch(context_, work, [&](const gpu::Context& on) {
    gpu::Staging staging(on);
    gpu::Array<uint64_t> starts(on, origins + 1);
    gpu::launch(on, starts.size(), gpu::ZeroKernel{starts.span()});
    std::vector<gpu::CountKeptKernel> jobs;
    uint64_t* counts = starts.span().data;
    for (const auto& [rows, positions] : batches) {
      jobs.push_back({{rows.starts.on(on), rows.ends.on(on), staging.input(positions)}, counts});
      gpu::launch(on, rows.starts.size() - 1, jobs.back());
      counts += rows.starts.size() - 1;
    }
    gpu::Array<uint32_t> ends(on, on.device.exclusive_scan(starts.span()));
    for (const auto& [rows, row_starts] : jobs) {
      gpu::launch(on, rows.starts.size - 1, gpu::WriteKeptKernel{rows, row_starts, ends.span()});
    }
    return Rows{starts, ends};
  });
}

gpu::Work JoinBlock::work() const {
  gpu::Work work = count_work(static_cast<double>(roots()), static_cast<double>(pairs_));
  for (const Link& link : links_) {
    link.rows.starts.add_copy_cost(work);
    link.rows.ends.add_copy_cost(work);
  }
  return work;
}

gpu::Work count_work(double roots, double pairs) {
  constexpr double kTriesOfEachPair = 4;
  return {.name = "join",
          .items = static_cast<uint64_t>(roots),
          .steps_per_item = kTriesOfEachPair * pairs / std::max(roots, 1.0),
          .round_trips = 24};
}

gpu::JoinProblem JoinBlock::problem(const gpu::Context& on, gpu::Staging& staging,
                                    uint32_t wanted_levels) {
  level_views_.clear();
  link_views_.clear();
  for (const Level& level : levels_) {
    level_views_.push_back({staging.input(level.nodes), staging.input(level.weights), level.links,
                            level.differs_from});
  }
  for (const Link& link : links_) {
    link_views_.push_back(
        {link.from_level, link.is_negated, link.rows.starts.on(on), link.rows.ends.on(on)});
  }
  return {staging.input(level_views_), staging.input(link_views_), wanted_levels};
}

}  // namespace zipgraph::query
