#include "query/path/bound_path.h"

#include <cmath>
#include <map>

namespace zipgraph::query {
namespace {

Automaton compile_for(Workspace& workspace, const Path& path, const EdgeRestriction& restriction) {
  std::map<Step, bool> known;
  return compile(path, [&](const Step& step) {
    const auto [entry, is_new] = known.try_emplace(step);
    if (is_new) entry->second = !Adjacency(workspace, step, restriction).empty();
    return entry->second;
  });
}

}  // namespace

BoundPath::BoundPath(Workspace& workspace, const Path& path, WalkRules& rules)
    : BoundPath(workspace, compile_for(workspace, path, rules.edges), rules) {}

BoundPath::BoundPath(Workspace& workspace, Automaton automaton, WalkRules& rules)
    : workspace_(&workspace), rules_(&rules), automaton_(std::move(automaton)) {
  for (const Step& step : automaton_.steps) edges_.emplace_back(workspace, step, rules.edges);
}

BoundPath BoundPath::reversed() const { return {*workspace_, automaton_.reversed(), *rules_}; }

NodeList BoundPath::origins(NodeSet& from) const {
  NodeList nodes(workspace_);
  if (states().empty()) return nodes;
  if (!from.is_everything() || matches_empty()) return workspace_->list(from.list());
  // A deleted node may be among these, which is harmless: it has no live edges.
  for (const Automaton::Move& move : states()[0].moves) edges(move).append_origins(nodes);
  workspace_->sort_unique_nodes(nodes);
  return nodes;
}

// Simulates the search with expected sizes, as if edges led to their type's ends at random.
BoundPath::Estimate BoundPath::estimate(double origins) const {
  constexpr int kRounds = 24;
  if (states().empty()) return {};
  std::vector<Adjacency::Counts> counts;
  counts.reserve(edges_.size());
  for (const Adjacency& each : edges_) counts.push_back(each.counts());
  std::vector<double> seen(states().size());
  std::map<uint32_t, double> frontier = {{0, origins}};
  Estimate estimate{.ends = matches_empty() ? origins : 0};
  for (int round = 0; round < kRounds; ++round) {
    for (const auto& [state, size] : std::exchange(frontier, {})) {
      for (const Automaton::Move& move : states()[state].moves) {
        const Adjacency::Counts& count = counts[move.step];
        const double edges = count.edges * std::min(1.0, size / std::max<double>(1, count.origins));
        estimate.work += size + edges;
        for (const uint32_t target : move.targets) {
          const double unseen = std::max(0.0, count.ends - seen[target]);
          const double fresh = -unseen * std::expm1(-edges / std::max<double>(1, count.ends));
          seen[target] += fresh;
          frontier[target] += fresh;
          if (states()[target].accepting) estimate.ends += fresh;
        }
      }
    }
  }
  estimate.ends = std::min<double>(estimate.ends, workspace_->snapshot.number_limit());
  return estimate;
}

}  // namespace zipgraph::query
