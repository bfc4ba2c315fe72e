#include "query/path/explorer.h"

namespace zipgraph::query {

Explorer::Explorer(const BoundPath& path, NodeSpan origins, Keep keep)
    : path_(&path), keep_(keep), vertices_(path.workspace()) {
  for (uint32_t state = 0; state < path.states().size(); ++state) {
    if (!path.states()[state].initial) continue;
    for (const NodeNumber node : origins) vertices_.add(node, state, group(state));
    path.workspace().tick(origins.size());
  }
  origins_ = vertices_.size();
  level_ = {0, origins_};
}

std::map<uint32_t, NodeList> Explorer::take_frontiers() const {
  Workspace& workspace = path_->workspace();
  std::map<uint32_t, NodeList> frontiers;
  for (uint64_t vertex = level_.begin; vertex < level_.end; ++vertex) {
    const uint32_t state = vertices_.state(vertex);
    if (path_->states()[state].moves.empty()) continue;
    frontiers.try_emplace(state, &workspace).first->second.push_back(vertices_.node(vertex));
  }
  for (auto& [state, frontier] : frontiers) {
    workspace.sort_unique_nodes(frontier);
    if (!is_origin(level_.begin)) path_->rules().through.narrow(frontier);
  }
  workspace.tick(64);
  return frontiers;
}

}  // namespace zipgraph::query
