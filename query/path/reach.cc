#include "query/path/reach.h"

#include <map>
#include <set>

#include "query/path/visited.h"

namespace zipgraph::query {
namespace {

// A group's states all accept, or it has only one.
NodeList collect_ends(const BoundPath& path, NodeSpan origins,
                      const std::map<uint32_t, Visited>& groups) {
  Workspace& workspace = path.workspace();
  NodeList ends = workspace.list(path.matches_empty() ? origins : NodeSpan());
  Vector<uint64_t> bitmap(&workspace);
  for (const auto& [group, visited] : groups) {
    if (path.states()[group].accepting) visited.collect(ends, bitmap);
  }
  if (bitmap.empty()) {
    workspace.make_set(ends);
    return ends;
  }
  for (const NodeNumber node : ends) bitmap[node / 64] |= uint64_t{1} << node % 64;
  return workspace.nodes_in(bitmap);
}

}  // namespace

NodeList reach(const BoundPath& path, NodeSpan origins) {
  Workspace& workspace = path.workspace();
  if (path.states().empty()) return NodeList(&workspace);
  std::map<uint32_t, Visited> groups;
  const auto visited = [&](uint32_t state) -> Visited& {
    return groups.try_emplace(path.states()[state].group, workspace).first->second;
  };
  std::map<uint32_t, NodeList> frontiers;
  frontiers.emplace(0, workspace.list(origins));
  while (!frontiers.empty()) {
    std::set<uint32_t> entered;
    for (const auto& [state, frontier] : std::exchange(frontiers, {})) {
      for (const Automaton::Move& move : path.states()[state].moves) {
        for (const uint32_t target : move.targets) {
          visited(target).add_neighbors(path.edges(move), frontier);
          entered.insert(target);
        }
      }
    }
    for (const uint32_t state : entered) {
      NodeList fresh = visited(state).take_fresh();
      workspace.tick(64);
      if (path.states()[state].moves.empty()) continue;
      path.rules().through.narrow(fresh);
      if (!fresh.empty()) frontiers.emplace(state, std::move(fresh));
    }
  }
  return collect_ends(path, origins, groups);
}

}  // namespace zipgraph::query
