#include "query/exec/graph/snapshot_access.h"

#include "query/exec/graph/property_reader.h"

namespace zipgraph::query {

SnapshotAccess::SnapshotAccess(const gpu::Context& context, std::shared_ptr<const Snapshot> start,
                               const Snapshot* now, size_t least_batch)
    : GraphAccess(std::make_shared<Workspace>(context, now != nullptr ? *now : *start)),
      start_(std::move(start)),
      edges_(context, *start_, workspace_->snapshot, version_),
      least_batch_(least_batch) {}

std::shared_ptr<const Graph> SnapshotAccess::as_graph() {
  return graph_of(&snapshot() == start_.get() ? start_ : std::make_shared<Snapshot>(snapshot()));
}

uint64_t SnapshotAccess::degree_of(NodeNumber node) {
  return count_edges(snapshot(), node, {Direction::both});
}

std::vector<IdentifiedEdge> SnapshotAccess::read_edges(std::span<const EdgePlace> places,
                                                       const KeyChoice& keys) {
  return read_identified_edges(context(), snapshot(), places, keys);
}

NodeNumber SnapshotAccess::number_for(const std::string& id) {
  constexpr NodeNumber kFirstMadeUp = uint64_t{1} << 62;
  if (const std::optional<NodePlace> place = snapshot().locate(id)) return place->number;
  const auto [entry, is_new] = made_up_.try_emplace(id, kFirstMadeUp + made_up_.size());
  if (is_new) note_deleted(entry->second, id);
  return entry->second;
}

EdgeRef SnapshotAccess::ref_for(const EdgeId& id) {
  const std::optional<EdgePlace> place = locate_edge(snapshot(), id);
  return place ? ref_of(*place) : add_edge(id, number_for(id.source), number_for(id.target));
}

void SnapshotAccess::read_property(std::span<const RuntimeValue> elements, const std::string& key,
                                   ValueVector& values) {
  const Snapshot& now = snapshot();
  PropertyReader reader(context(), now, key, least_batch_, values);
  for (uint32_t i = 0; i < elements.size(); ++i) {
    if (elements[i].is(Type::edge)) reader.add(require_place(elements[i].as_edge()), i);
    if (!elements[i].is(Type::node)) continue;
    require_live(elements[i].as_node());
    reader.add(now.locate(elements[i].as_node()).value(), i);
  }
  reader.finish();
}

std::vector<int64_t> SnapshotAccess::times_of(std::span<const EdgePlace> places) {
  std::vector<int64_t> times(places.size());
  std::ranges::transform(places, times.begin(), time_at);
  return times;
}

}  // namespace zipgraph::query
