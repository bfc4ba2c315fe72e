#include "query/path/record_index.h"

#include <algorithm>
#include <bit>

namespace zipgraph::query {

RecordIndex::RecordIndex(Workspace& workspace, uint64_t records)
    : workspace_(&workspace),
      records_(&workspace),
      by_node_(
          Vector<Slot>(std::bit_ceil(2 * std::min(records, workspace.snapshot.number_limit()) + 2),
                       &workspace)) {
  records_.reserve(records);
}

uint64_t RecordIndex::place_of(NodeNumber node) const {
  return by_node_.find(hash_word(node), [&](const Slot& slot) { return slot.node == node; });
}

void RecordIndex::add(const gpu::NeighborView& part) {
  uint64_t member = 0;
  part.nodes.for_each({0, part.nodes.size}, [&](uint64_t row) {
    const NodeNumber node = part.numbers.number_of(row);
    const uint64_t place = place_of(node);
    records_.push_back({part.starts.range_at(member++), parts_, by_node_[place].last_record});
    by_node_.set(place, {node, static_cast<uint32_t>(records_.size() - 1)});
  });
  ++parts_;
  workspace_->tick(member);
}

Vector<RecordIndex::Hit> RecordIndex::find(NodeSpan frontier) const {
  Vector<Hit> hits(workspace_);
  for (uint32_t origin = 0; origin < frontier.size(); ++origin) {
    for (uint32_t at = by_node_[place_of(frontier[origin])].last_record; at != kEnd;
         at = records_[at].next) {
      hits.push_back({records_[at].part, origin, records_[at].positions});
    }
    workspace_->tick();
  }
  std::ranges::sort(hits, {}, [](const Hit& hit) { return uint64_t{hit.part} << 32 | hit.origin; });
  return hits;
}

}  // namespace zipgraph::query
