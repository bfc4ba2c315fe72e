#include "query/path/reach.h"

#include <map>
#include <set>

#include "gpu/runtime/dispatch.h"
#include "query/path/resident_search.h"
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
    workspace.sort_unique_nodes(ends);
    return ends;
  }
  for (const NodeNumber node : ends) bitmap[node / 64] |= uint64_t{1} << node % 64;
  return workspace.nodes_in(bitmap);
}

// Each frontier comes to the host, which cuts its records into the EdgeChunks that may be followed.
NodeList search_by_lists(const gpu::Context& on, const BoundPath& path, NodeSpan origins) {
  Workspace& workspace = path.workspace();
  std::map<uint32_t, Visited> groups;
  const auto visited = [&](uint32_t state) -> Visited& {
    return groups.try_emplace(path.states()[state].group, workspace, on).first->second;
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

// A GPU tests all of a type's edges before it follows any, and a reverse one through its forward
// position.
void add_edge_tests(const SegmentEdges& edge_set, gpu::Work& work) {
  const uint64_t edges = (*edge_set.segment)->edges().types()[edge_set.type].edges.size();
  work.setup_steps += static_cast<double>(edges) * (edge_set.side == layout::kForward ? 1 : 8);
  work.round_trips += 12 * edge_set.parts(edge_set.side).size;
}

}  // namespace

gpu::Work reach_work(const BoundPath& path, double origins) {
  constexpr unsigned kUsualLevels = 12;
  gpu::Work work = {
      .name = "path search",
      .items = static_cast<uint64_t>(rounded(path.estimate(origins).work)),
      .copied_bytes = path.workspace().bitmap_words() * 8 * (2 + 3 * path.states().size())};
  for (const Automaton::State& state : path.states()) {
    for (const Automaton::Move& move : state.moves) {
      for (const SegmentEdges& edge_set : path.edges(move).segments()) {
        const Span<const layout::PartEntry> parts = edge_set.parts(edge_set.side);
        work.round_trips += kUsualLevels * (3 + parts.size);
        if (!path.edges(move).takes_all(edge_set)) add_edge_tests(edge_set, work);
        if (work.section == nullptr && parts.size != 0) {
          work.section = edge_set.view(parts[0]).neighbors.words.data;
        }
      }
    }
  }
  return work;
}

NodeList reach(const BoundPath& path, NodeSpan origins) {
  Workspace& workspace = path.workspace();
  if (path.states().empty()) return NodeList(&workspace);
  const gpu::Context& context = workspace.context;
  const gpu::Work work = context.device.is_host() ? gpu::Work() : reach_work(path, origins.size());
  return gpu::dispatch(context, work, [&](const gpu::Context& on) {
    if (!can_stay_resident(on, path)) return search_by_lists(on, path, origins);
    std::optional<NodeList> found = resident_search(on, path, origins);
    return found ? std::move(*found)
                 : search_by_lists({gpu::cpu_device(), on.budget}, path, origins);
  });
}

}  // namespace zipgraph::query
