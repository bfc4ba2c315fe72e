#include "query/exec/graph/edge_registry.h"

namespace zipgraph::query {

namespace {

// The two low bits of an EdgeRef say what the rest is.
enum class RefKind { logged, stored, listed };
constexpr unsigned kKindBits = 2;
constexpr unsigned kSegmentBits = 14;

RefKind kind_of(EdgeRef edge) {
  return static_cast<RefKind>(static_cast<uint64_t>(edge) % (1 << kKindBits));
}
uint64_t number_in(EdgeRef edge) { return static_cast<uint64_t>(edge) >> kKindBits; }
EdgeRef make_ref(RefKind kind, uint64_t number) {
  return EdgeRef{number << kKindBits | static_cast<uint64_t>(kind)};
}

EdgeRef pack(const EdgePlace& place, const Snapshot& snapshot) {
  if (place.logged != nullptr) return EdgeRef{std::bit_cast<uint64_t>(place.logged)};
  return make_ref(RefKind::stored,
                  place.edge << kSegmentBits |
                      static_cast<uint64_t>(place.segment - snapshot.segments().data()));
}

EdgePlace unpack(EdgeRef edge, const Snapshot& snapshot) {
  if (kind_of(edge) == RefKind::logged) return {.logged = std::bit_cast<const LoggedEdge*>(edge)};
  return {&snapshot.segments()[number_in(edge) % (1 << kSegmentBits)],
          number_in(edge) >> kSegmentBits};
}

}  // namespace

EdgeRef EdgeRegistry::ref_of(const EdgePlace& place) {
  return place.logged == nullptr || &now_ == &start_ ? pack(place, now_)
                                                     : ref_of_logged(*place.logged);
}

EdgeRef EdgeRegistry::ref_of_logged(const LoggedEdge& edge) {
  const auto [source, target] = edge.ends;
  EdgeId id{edge.ids[0], edge.type, edge.ids[1], edge.ordinal};
  if (edge.ordinal == 0) {
    for (const ParallelEdge& sibling : find_parallel_edges(now_, source, edge.type, target)) {
      if (sibling.place.logged == &edge) id.ordinal = sibling.ordinal;
    }
  }
  add_stored_siblings(edge);
  const auto known = by_key_.find({source, target, id.type, id.ordinal});
  const EdgeRef ref = known != by_key_.end() ? known->second : add(std::move(id), source, target);
  if (kind_of(ref) == RefKind::listed) {
    listed_[number_in(ref)]->place = {.logged = &edge};
    listed_[number_in(ref)]->version = version_;
  }
  return ref;
}

void EdgeRegistry::add_stored_siblings(const LoggedEdge& edge) {
  const auto [source, target] = edge.ends;
  if (start_.segments().empty() || !by_key_.try_emplace({source, target, edge.type, kNone}).second)
    return;
  charge({.type = edge.type});
  for (const ParallelEdge& sibling : find_parallel_edges(start_, source, edge.type, target)) {
    if (sibling.place.logged != nullptr) continue;
    charge({.type = edge.type});
    by_key_.try_emplace({source, target, edge.type, sibling.ordinal}, pack(sibling.place, start_));
  }
}

EdgeRef EdgeRegistry::add(EdgeId id, NodeNumber source, NodeNumber target) {
  const auto [entry, is_new] = by_key_.try_emplace({source, target, id.type, id.ordinal},
                                                   make_ref(RefKind::listed, listed_.size()));
  if (!is_new) return entry->second;
  charge(id);
  listed_.push_back(std::make_unique<Listed>(Listed{std::move(id), source, target}));
  return entry->second;
}

void EdgeRegistry::charge(const EdgeId& id) {
  memory_.grow(sizeof(Listed) + sizeof(Key) + id.source.size() + 2 * id.type.size() +
               id.target.size());
}

std::optional<EdgePlace> EdgeRegistry::place_of(EdgeRef edge) {
  if (kind_of(edge) == RefKind::listed) {
    Listed& listed = *listed_[number_in(edge)];
    if (std::exchange(listed.version, version_) != version_)
      listed.place = locate_edge(now_, listed.id);
    return listed.place;
  }
  const EdgePlace place = unpack(edge, now_);
  const bool has_moved =
      &now_ != &start_ && place.segment->dead.edges[layout::kForward].contains(place.edge);
  return has_moved ? locate_edge(now_, id_of(edge)) : place;
}

EdgeRegistry::Outline EdgeRegistry::outline_of(EdgeRef edge) const {
  if (kind_of(edge) == RefKind::listed) {
    const Listed& listed = *listed_[number_in(edge)];
    return {listed.source, listed.target, listed.id.type};
  }
  const EdgePlace place = unpack(edge, start_);
  if (place.logged != nullptr)
    return {place.logged->ends[0], place.logged->ends[1], place.logged->type};
  const layout::Segment& segment = *place.segment->segment;
  const layout::EdgeRecord record = segment.edges().record_holding(place.edge);
  return {segment.numbers().number_of(record.node),
          segment.numbers().number_of(record.part->neighbors[place.edge - record.first_edge]),
          segment.edges().type_names()[record.type]};
}

EdgeId EdgeRegistry::id_of(EdgeRef edge) const {
  if (kind_of(edge) == RefKind::listed) return listed_[number_in(edge)]->id;
  const EdgePlace place = unpack(edge, start_);
  return read_identified_edges(context_, start_, {&place, 1}, std::vector<std::string>())[0].id();
}

int64_t time_at(const EdgePlace& place) {
  if (place.logged != nullptr) return place.logged->time;
  const layout::EdgeFile file = (*place.segment)->edges();
  const layout::EdgeRecord record = file.record_holding(place.edge);
  return file.time_at(record, place.edge - record.first_edge);
}

}  // namespace zipgraph::query
