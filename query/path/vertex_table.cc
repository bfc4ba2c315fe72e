#include "query/path/vertex_table.h"

#include "base/error.h"
#include "query/path/automaton.h"

namespace zipgraph::query {

static_assert(kMaxPathSteps < UINT16_MAX);

void VertexTable::grow(uint32_t group_number) {
  while (groups_.size() <= group_number) groups_.push_back({Vector<Vertex>(workspace_)});
  Group& group = groups_[group_number];
  const uint64_t slots = group.hashed ? group.hashed->slot_count() * 4 : 32;
  const uint64_t limit = workspace_->snapshot.number_limit();
  if (slots >= limit / 16) {
    group.by_node.assign(limit, kNoVertex);
    if (!group.hashed) return;
    group.hashed->for_each([&](Slot slot) { group.by_node[nodes_[slot.vertex]] = slot.vertex; });
    group.hashed.reset();
  } else if (group.hashed) {
    group.hashed->rehash(Vector<Slot>(slots, workspace_),
                         [&](Slot slot) { return hash_word(nodes_[slot.vertex]); });
  } else {
    group.hashed.emplace(Vector<Slot>(slots, workspace_));
  }
}

VertexTable::Vertex VertexTable::append(NodeNumber node, uint32_t state) {
  if (size() == kNoVertex / 2) {  // Leaves numbers for the ends of a condensed graph.
    fail(ErrorCode::resource_limit, "the search reached more than {} places", size());
  }
  nodes_.push_back(node);
  states_.push_back(static_cast<uint16_t>(state));
  return static_cast<Vertex>(size() - 1);
}

}  // namespace zipgraph::query
