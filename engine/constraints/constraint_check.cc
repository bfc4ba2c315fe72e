#include "engine/constraints/constraint_check.h"

#include <algorithm>

#include "engine/constraints/constrained_element.h"
#include "engine/graph_scan.h"
#include "engine/transactions/read_set.h"
#include "engine/writing/effects.h"

namespace zipgraph {
namespace {

using VisitElement = std::function<void(ConstrainedElement)>;

void require_unique(const gpu::Context& context, const Snapshot& snapshot,
                    const Constraint& constraint, const Seek& seek) {
  const auto fail_for = [&](const auto& both) {
    fail_as_duplicate(constraint, ConstrainedElement(both[0]).describe(),
                      ConstrainedElement(both[1]).describe(), seek.properties);
  };
  if (constraint.of_edges) {
    const std::vector<EdgePlace> places = seek_edges(context, snapshot, seek);
    if (places.size() > 1) fail_for(read_edges(context, std::span(places).first(2)));
  } else {
    const std::vector<NodeNumber> numbers = seek_nodes(context, snapshot, seek);
    if (numbers.size() > 1) fail_for(read_nodes(context, snapshot, std::span(numbers).first(2)));
  }
}

// Calls `visit` with each element that a constraint covers, with just its keys.
void for_each_covered(const gpu::Context& context, const Snapshot& snapshot,
                      const Constraint& constraint, const VisitElement& visit) {
  if (constraint.of_edges) {
    return scan_edge_places(snapshot, 0, [&](std::span<const ScannedEdge> edges) {
      context.budget.check();
      std::vector<EdgePlace> places;
      for (const ScannedEdge& edge : edges) {
        if (edge.type == constraint.label) places.push_back(edge.place);
      }
      for (const Edge& edge : read_edges(context, places, constraint.keys)) visit(edge);
    });
  }
  scan_node_places(snapshot, 0, [&](std::span<const NodePlace> places) {
    context.budget.check();
    std::vector<NodeNumber> numbers;
    for (const NodePlace& place : places) numbers.push_back(place.number);
    for (const Node& node : read_nodes(context, snapshot, numbers, constraint.keys)) {
      if (ConstrainedElement(node).is_covered_by(constraint)) visit(node);
    }
  });
}

// Only the elements whose hashes repeat are sought, so this takes 8 bytes for each and no layer.
void require_all_unique(const gpu::Context& context, const Snapshot& snapshot,
                        const Constraint& constraint) {
  std::vector<uint64_t> hashes;
  Reservation memory(context.budget);
  for_each_covered(context, snapshot, constraint, [&](ConstrainedElement element) {
    const std::optional<Properties> values = element.values(constraint);
    if (!values) return;
    if (hashes.size() == hashes.capacity()) memory.resize(2 * hashes.size() * sizeof(uint64_t));
    hashes.push_back(hash_values(*values));
  });
  std::ranges::sort(hashes);
  if (std::ranges::adjacent_find(hashes) == hashes.end()) return;
  for_each_covered(context, snapshot, constraint, [&](ConstrainedElement element) {
    std::optional<Properties> values = element.values(constraint);
    if (values && std::ranges::equal_range(hashes, hash_values(*values)).size() > 1) {
      require_unique(context, snapshot, constraint, {constraint.label, std::move(*values)});
    }
  });
}

// Checks the element that an effect wrote, or its parallel edges, as they are in the snapshot.
void require_keys_now(const gpu::Context& context, const Snapshot& snapshot,
                      const effects::Effect& effect, const Constraint& constraint) {
  if (!constraint.of_edges) {
    const std::optional<Node> node = read_node(context, snapshot, effect.id, constraint.keys);
    if (node) ConstrainedElement(*node).require_keys(constraint);
    return;
  }
  std::vector<EdgePlace> places;
  for (const ParallelEdge& edge :
       find_parallel_edges(snapshot, effect.id, effect.type, effect.target)) {
    places.push_back(edge.place);
  }
  for (const Edge& edge : read_edges(context, places, constraint.keys)) {
    ConstrainedElement(edge).require_keys(constraint);
  }
}

// Calls visit(context, effect, constraint, values) for each written element and each constraint
// that covers it. A later effect may have replaced the element, so it only says where in the
// snapshot to look.
template <typename Visit>
void for_each_written(const Snapshot& snapshot, std::string_view effects, Visit visit) {
  if (snapshot.constraints().empty()) return;
  Budget unlimited;
  const gpu::Context context{gpu::cpu_device(), unlimited};
  effects::for_each(effects, [&](const effects::Effect& effect) {
    const auto visit_constraints = [&](ConstrainedElement element) {
      for (const Constraint& constraint : snapshot.constraints()) {
        if (!element.is_covered_by(constraint)) continue;
        visit(context, effect, constraint, element.values(constraint));
      }
    };
    if (effect.tag == effects::Tag::put_node) {
      Node node = decode_record(effect.record);
      node.id = effect.id;
      visit_constraints(node);
    } else if (effect.writes_edge()) {
      visit_constraints(Edge{std::string(effect.id), std::string(effect.type),
                             std::string(effect.target), effect.time,
                             decode_record(effect.record).properties});
    }
  });
}

}  // namespace

void check_whole_graph(const gpu::Context& context, const Snapshot& snapshot,
                       const Constraint& constraint) {
  if (constraint.is_index()) return;
  if (constraint.kind == Constraint::Kind::unique) {
    return require_all_unique(context, snapshot, constraint);
  }
  for_each_covered(context, snapshot, constraint,
                   [&](ConstrainedElement element) { element.require_keys(constraint); });
}

void check_batch(const Snapshot& snapshot, std::string_view effects) {
  const auto check = [&](const gpu::Context& context, const effects::Effect& effect,
                         const Constraint& constraint, std::optional<Properties> values) {
    if (constraint.kind == Constraint::Kind::not_null) {
      if (!values) require_keys_now(context, snapshot, effect, constraint);
    } else if (values) {
      require_unique(context, snapshot, constraint, {constraint.label, std::move(*values)});
    }
  };
  for_each_written(snapshot, effects, check);
}

void check_statement(const Snapshot& snapshot, std::string_view effects, ReadSet& reads) {
  if (!effects.empty()) reads.add_constraints();
  const auto check = [&](const gpu::Context& context, const effects::Effect& /*effect*/,
                         const Constraint& constraint, std::optional<Properties> values) {
    if (constraint.kind != Constraint::Kind::unique || !values) return;
    const Seek seek{constraint.label, std::move(*values)};
    reads.add_seek(constraint.of_edges, seek);
    require_unique(context, snapshot, constraint, seek);
  };
  for_each_written(snapshot, effects, check);
}

}  // namespace zipgraph
