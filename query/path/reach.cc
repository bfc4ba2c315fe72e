#include "query/path/reach.h"

#include <map>
#include <set>

#include "query/path/visited.h"

namespace zipgraph::query {

NodeList reach(const BoundPath& path, NodeSpan origins) {
  Workspace& workspace = path.workspace();
  NodeList ends(&workspace);
  if (path.states().empty()) return ends;
  if (path.matches_empty()) ends.assign(origins.begin(), origins.end());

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
      if (path.states()[state].accepting) ends.insert(ends.end(), fresh.begin(), fresh.end());
      if (ends.size() / 2 > workspace.snapshot.number_limit()) workspace.make_set(ends);
      if (path.states()[state].moves.empty()) continue;
      path.rules().through.narrow(fresh);
      if (!fresh.empty()) frontiers.emplace(state, std::move(fresh));
    }
  }
  workspace.make_set(ends);
  return ends;
}

}  // namespace zipgraph::query
