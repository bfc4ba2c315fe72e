#include "cluster/query/sharded_traversal.h"

#include <algorithm>

#include "base/sort_unique.h"

namespace zipgraph::cluster {

using Nodes = Subgraph::Nodes;

ShardedTraversal::ShardedTraversal(Subgraph& graph, const query::Path& path)
    : graph_(graph),
      automaton_(query::compile(path, [](const query::Step& /*step*/) { return true; })),
      memory_(graph.context().budget) {}

Nodes ShardedTraversal::origins(const query::Selector& selector) {
  if (automaton_.states.empty()) return {};
  if (automaton_.states[0].accepting) return graph_.select(selector);
  std::vector<query::Step> steps;
  for (const auto& move : automaton_.states[0].moves) steps.push_back(automaton_.steps[move.step]);
  return graph_.select(selector, steps);
}

Nodes ShardedTraversal::run(Nodes origins, const Rules& rules) {
  if (automaton_.states.empty()) return {};
  Nodes ends;
  std::optional<Nodes> missing = rules.wanted;
  Frontiers frontiers = {{0, std::move(origins)}};
  for (bool is_first = true; !frontiers.empty(); is_first = false) {
    for (const auto& [state, nodes] : frontiers) {
      if (!automaton_.states[state].accepting) continue;
      memory_.grow(nodes.size() * sizeof(Subgraph::Number));
      ends.insert(ends.end(), nodes.begin(), nodes.end());
      if (!missing) continue;
      std::erase_if(*missing, [&, &found = nodes](auto node) {
        return std::ranges::binary_search(found, node);
      });
    }
    if (missing && missing->empty()) break;
    std::erase_if(frontiers,
                  [&](const auto& each) { return automaton_.states[each.first].moves.empty(); });
    if (!is_first) keep_passable(frontiers, rules.through);
    frontiers = advance(frontiers, rules.keeps_edges);
  }
  sort_unique(ends);
  sort_unique(passed_);
  return ends;
}

ShardedTraversal::Frontiers ShardedTraversal::advance(const Frontiers& frontiers,
                                                      bool keeps_edges) {
  std::vector<Subgraph::Move> moves;
  std::vector<const std::vector<uint32_t>*> targets;
  for (const auto& [state, nodes] : frontiers) {
    for (const query::Automaton::Move& move : automaton_.states[state].moves) {
      moves.push_back({&automaton_.steps[move.step], &nodes});
      targets.push_back(&move.targets);
    }
  }
  const std::vector<Nodes> ends = keeps_edges ? graph_.expand(moves) : graph_.reach(moves);
  Frontiers next;
  Reservation memory(graph_.context().budget);
  for (size_t i = 0; i < moves.size(); ++i) {
    for (const uint32_t state : *targets[i]) {
      memory.grow(ends[i].size() * sizeof(Subgraph::Number));
      std::ranges::copy(ends[i], std::back_inserter(next[state]));
    }
  }
  for (auto& [state, nodes] : next) {
    graph_.context().budget.check();
    sort_unique(nodes);
    keep_unvisited(automaton_.states[state].group, nodes);
  }
  std::erase_if(next, [](const auto& each) { return each.second.empty(); });
  return next;
}

void ShardedTraversal::keep_unvisited(uint32_t group, Nodes& nodes) {
  std::vector<bool>& visited = visited_[group];
  memory_.grow(graph_.size() / 8 - visited.size() / 8);
  visited.resize(graph_.size());
  std::erase_if(nodes, [&](Subgraph::Number node) { return visited[node]; });
  for (const Subgraph::Number node : nodes) visited[node] = true;
}

void ShardedTraversal::keep_passable(Frontiers& frontiers, const query::Selector& through) {
  if (through.is_everything()) return;
  Nodes all;
  for (const auto& [state, nodes] : frontiers) all.insert(all.end(), nodes.begin(), nodes.end());
  sort_unique(all);
  const Nodes passable = graph_.narrow(std::move(all), through);
  for (auto& [state, nodes] : frontiers) nodes = intersection(nodes, passable);
  memory_.grow(passable.size() * sizeof(Subgraph::Number));
  passed_.insert(passed_.end(), passable.begin(), passable.end());
}

uint64_t expected_nodes(const Shards& shards, const gpu::Context& context,
                        const query::Selector& selector) {
  if (selector.ids) return selector.ids->size();
  if (selector.is_everything()) return kNone;
  // Hashing makes one shard a fair sample. Its failure is ignored, since the query may not need
  // that shard.
  const JobResult sample =
      shards.try_each<Count>(context, {{0, {{.where = selector.condition}}}})[0];
  return sample.error ? kNone - 1 : (sample.result<uint64_t>() + 1) * shards.count();
}

}  // namespace zipgraph::cluster
