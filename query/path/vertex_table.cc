#include "query/path/vertex_table.h"

#include "base/error.h"
#include "query/path/automaton.h"

namespace zipgraph::query {

static_assert(kMaxPathSteps < UINT16_MAX);

void VertexTable::grow(uint32_t number) {
  while (groups_.size() <= number) groups_.push_back({Vector<Vertex>(workspace_)});
  const Vector<Vertex>& old = groups_[number].slots;
  const uint64_t slots = std::max<uint64_t>(32, old.size() * 4);
  const uint64_t limit = workspace_->snapshot.number_limit();
  const bool is_direct = slots >= limit / 16;
  Group grown{Vector<Vertex>(is_direct ? limit : slots, kNoVertex, workspace_),
              is_direct ? kNone : (slots - old.size()) / 2, is_direct};
  for (const Vertex vertex : old) {
    if (vertex != kNoVertex) grown.slots[slot_of(grown, nodes_[vertex])] = vertex;
  }
  groups_[number] = std::move(grown);
}

void VertexTable::append(NodeNumber node, uint32_t state) {
  if (size() == kNoVertex / 2) {  // Leaves numbers for the ends of a condensed graph.
    fail(ErrorCode::resource_limit, "the search reached more than {} places", size());
  }
  nodes_.push_back(node);
  states_.push_back(static_cast<uint16_t>(state));
}

}  // namespace zipgraph::query
