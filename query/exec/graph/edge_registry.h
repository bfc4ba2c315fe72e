#pragma once

#include <deque>
#include <map>

#include "engine/parallel_edges.h"
#include "query/expr/runtime_value.h"

namespace zipgraph::query {

// Gives each edge one EdgeRef for the length of a statement.
//
// While nothing is written, that is just the edge's place. A write moves an edge to a new entry of
// the LogStore, and may move its parallel edges too. So in a statement that writes, an edge that
// was in a segment at the start keeps that first place as its name, and any other is listed here by
// its id.
class EdgeRegistry {
 public:
  struct Outline {
    NodeNumber source = 0;
    NodeNumber target = 0;
    std::string_view type;
  };

  // `now` is `start` unless the statement writes. Both must outlive this object.
  EdgeRegistry(const gpu::Context& context, const Snapshot& start, const Snapshot& now)
      : context_(context), start_(start), now_(now), memory_(context.budget) {}

  // `place` is in `now`.
  EdgeRef ref_of(const EdgePlace& place);
  // Names an edge that has just been created, or one that no longer exists.
  EdgeRef add(EdgeId id, NodeNumber source, NodeNumber target);
  // Must be called after each write.
  void forget_places() { ++version_; }

  // Returns nothing if the edge has been deleted.
  std::optional<EdgePlace> place_of(EdgeRef edge);
  // These two also serve for a deleted edge.
  Outline outline_of(EdgeRef edge) const;
  EdgeId id_of(EdgeRef edge) const;

 private:
  struct Listed {
    EdgeId id;
    NodeNumber source;
    NodeNumber target;
    std::optional<EdgePlace> place;
    uint64_t version = 0;  // That for which `place` is right.
  };
  using Key = std::tuple<NodeNumber, NodeNumber, std::string, uint64_t>;

  EdgeRef ref_of_logged(const LoggedEdge& edge);
  void add_stored_siblings(const LoggedEdge& edge);
  void charge(const EdgeId& id);

  gpu::Context context_;
  const Snapshot& start_;
  const Snapshot& now_;
  uint64_t version_ = 1;
  std::vector<std::unique_ptr<Listed>> listed_;
  // By source, target, type and ordinal. The ordinal kNone says that the stored ones are here.
  std::map<Key, EdgeRef> by_key_;
  Reservation memory_;
};

// Returns the time of an edge.
int64_t time_at(const EdgePlace& place);

}  // namespace zipgraph::query
