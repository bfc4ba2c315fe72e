#include "engine/seeking/candidates.h"

#include "engine/seeking/segment_values.h"

namespace zipgraph {
namespace {

// Calls visit(segment, row) for each live candidate, and returns false if there are too many.
template <typename Visit>
bool visit_stored(Budget& budget, const Snapshot& snapshot, bool of_edges, std::string_view key,
                  uint64_t hash, uint64_t most, Visit visit) {
  std::vector<uint64_t> rows;
  for (const SegmentState& state : snapshot.segments()) {
    rows.clear();
    if (state.values == nullptr) {
      if (!SegmentKey(state, of_edges, key).find(budget, hash, most, rows)) return false;
    } else if (ValueLayer* layer = state.values->layer(state, of_edges, key)) {
      if (!layer->seek(state, budget, hash, most, rows)) return false;
    }
    const DeletionBitmap& dead = of_edges ? state.dead.edges[layout::kForward] : state.dead.nodes;
    for (const uint64_t row : rows) {
      if (!dead.contains(row)) visit(state, row);
    }
  }
  return true;
}

}  // namespace

std::optional<std::vector<NodePlace>> find_node_candidates(Budget& budget, const Snapshot& snapshot,
                                                           std::string_view key, uint64_t hash,
                                                           uint64_t most) {
  std::vector<NodePlace> places;
  const auto add = [&](const SegmentState& state, uint64_t row) {
    places.push_back({state->numbers().number_of(row), &state, row});
  };
  std::vector<const LoggedNode*> logged;
  if (!visit_stored(budget, snapshot, /*of_edges=*/false, key, hash, most, add) ||
      !snapshot.log_store().seek(budget, key, hash, most, logged)) {
    return std::nullopt;
  }
  for (const LoggedNode* node : logged) places.push_back({.number = node->number, .logged = node});
  return places;
}

std::optional<std::vector<EdgePlace>> find_edge_candidates(Budget& budget, const Snapshot& snapshot,
                                                           std::string_view key, uint64_t hash,
                                                           uint64_t most) {
  std::vector<EdgePlace> places;
  const auto add = [&](const SegmentState& state, uint64_t edge) {
    places.push_back({&state, edge});
  };
  std::vector<const LoggedEdge*> logged;
  if (!visit_stored(budget, snapshot, /*of_edges=*/true, key, hash, most, add) ||
      !snapshot.log_store().seek(budget, key, hash, most, logged)) {
    return std::nullopt;
  }
  for (const LoggedEdge* edge : logged) places.push_back({.logged = edge});
  return places;
}

}  // namespace zipgraph
