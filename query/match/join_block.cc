#include "query/match/join_block.h"

#include <algorithm>
#include <numeric>

#include "base/error.h"

namespace zipgraph::query {

static_assert(kMaxVariables <= gpu::kMaxJoinLevels && kMaxPatterns <= gpu::kMaxJoinLinks);

JoinBlock::JoinBlock(Domains& domains, std::span<const uint32_t> order, NodeSpan roots,
                     uint64_t max_pairs)
    : domains_(domains), workspace_(domains.workspace()), max_pairs_(max_pairs) {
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
    NodeList reached = workspace_.list(links_.back().ends);
    workspace_.make_set(reached);
    narrowed.emplace(workspace_, std::move(reached));
  }
  const NodeSpan nodes = candidates().list();
  if (nodes.size() >= UINT32_MAX) fail(ErrorCode::resource_limit, "a variable has too many nodes");
  for (size_t link = first_link; link < links_.size(); ++link) index_by(links_[link], nodes);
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
  Link link{from_level, atom.is_negated, Rows(workspace_), NodeList(&workspace_)};
  const NodeSpan origins = levels_[from_level].nodes;
  const auto append = [&](Relation& relation, uint64_t first) {
    if (pairs_ > max_pairs_) return;
    const Range all = {0, relation.origins().size()};
    const Vector<uint64_t> counts = relation.sum(all);
    pairs_ = std::accumulate(counts.begin(), counts.end(), pairs_);
    if (pairs_ > max_pairs_) return;
    Rows rows = relation.rows(all, counts);
    if (first == 0) {
      link.rows = std::move(rows);
    } else {
      for (const uint64_t count : counts) {
        link.rows.starts.push_back(link.rows.starts.back() + count);
      }
      for (const uint32_t end : rows.ends) link.rows.ends.push_back(link.ends.size() + end);
    }
    link.ends.insert(link.ends.end(), relation.ends().begin(), relation.ends().end());
    if (link.ends.size() >= UINT32_MAX) {
      fail(ErrorCode::resource_limit, "a pattern has too many ends");
    }
  };
  for_each_relation(domains_.path(atom, from), origins, ends, append);
  link.rows.starts.resize(origins.size() + 1);  // A path that matches nothing has added no rows.
  links_.push_back(std::move(link));
}

void JoinBlock::index_by(Link& link, NodeSpan candidates) {
  if (std::ranges::equal(link.ends, candidates)) return;
  for (NodeNumber& end : link.ends) end = position_of(candidates, end);
  Rows& rows = link.rows;
  uint64_t kept = 0;
  for (size_t row = 0; row + 1 < rows.starts.size(); ++row) {
    const Range old = {std::exchange(rows.starts[row], kept), rows.starts[row + 1]};
    for (uint64_t at = old.begin; at < old.end; ++at) {
      if (link.ends[rows.ends[at]] != kNone) rows.ends[kept++] = link.ends[rows.ends[at]];
    }
    workspace_.tick(old.size());
  }
  rows.starts.back() = kept;
  rows.ends.resize(kept);
}

gpu::JoinProblem JoinBlock::problem(gpu::Staging& staging, uint32_t wanted_levels) {
  level_views_.clear();
  link_views_.clear();
  for (const Level& level : levels_) {
    level_views_.push_back({staging.input(level.nodes), staging.input(level.weights), level.links,
                            level.differs_from});
  }
  for (const Link& link : links_) {
    link_views_.push_back({link.from_level, link.is_negated, staging.input(link.rows.starts),
                           staging.input(link.rows.ends)});
  }
  return {staging.input(level_views_), staging.input(link_views_), wanted_levels};
}

}  // namespace zipgraph::query
