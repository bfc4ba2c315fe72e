#include "engine/transactions/constraint_check.h"

#include <algorithm>

#include "base/error.h"
#include "base/hash_table.h"
#include "base/json_writer.h"
#include "engine/graph_scan.h"
#include "engine/seeking/value_hash.h"
#include "engine/writing/effects.h"

namespace zipgraph {
namespace {

bool is_covered(const Node& node, const Constraint& constraint) {
  return !constraint.of_edges && std::ranges::binary_search(node.labels, constraint.label);
}
bool is_covered(const Edge& edge, const Constraint& constraint) {
  return constraint.of_edges && edge.type == constraint.label;
}

std::string describe_element(const Node& node) { return "the node " + quote(node.id); }
std::string describe_element(const Edge& edge) {
  return fmt::format("the edge from {} to {}", quote(edge.source), quote(edge.target));
}

[[noreturn]] void violate(const Constraint& constraint, const std::string& reason) {
  throw Error(ErrorCode::conflict,
              fmt::format("the constraint {} on {} does not hold: {}", quote(constraint.name),
                          quote(constraint.label), reason),
              kConstraintViolated);
}

// Returns the values of the constraint's keys, or nothing if one is absent.
template <typename Element>
std::optional<Properties> constrained_values(const Element& element, const Constraint& constraint) {
  Properties values;
  for (const std::string& key : constraint.keys) {
    std::optional<Value> value = property_of(element, key);
    if (!value) return std::nullopt;
    values.emplace(key, std::move(*value));
  }
  return values;
}

template <typename Element>
void require_keys(const Element& element, const Constraint& constraint) {
  if (!is_covered(element, constraint)) return;
  for (const std::string& key : constraint.keys) {
    if (property_of(element, key)) continue;
    violate(constraint, fmt::format("{} has no {}", describe_element(element), quote(key)));
  }
}

void require_unique(const gpu::Context& context, const Snapshot& snapshot,
                    const Constraint& constraint, Properties values) {
  const Seek seek{constraint.label, std::move(values)};
  std::string both;
  if (constraint.of_edges) {
    const std::vector<EdgePlace> places = seek_edges(context, snapshot, seek);
    if (places.size() < 2) return;
    const std::vector<Edge> edges =
        read_edges(context, std::span(places).first(2), constraint.keys);
    both = describe_element(edges[0]) + " and " + describe_element(edges[1]);
  } else {
    const std::vector<NodeNumber> numbers = seek_nodes(context, snapshot, seek);
    if (numbers.size() < 2) return;
    both = describe_element(Node{snapshot.id_of(numbers[0])}) + " and " +
           describe_element(Node{snapshot.id_of(numbers[1])});
  }
  std::string shared;
  for (const auto& [key, value] : seek.properties) {
    std::string json;
    JsonWriter(json).value(value);
    const auto* text = value.get_if<std::string>();
    shared += fmt::format("{}{} = {}", shared.empty() ? "" : " and ", quote(key),
                          quote(text != nullptr ? *text : json));
  }
  violate(constraint, fmt::format("{} both have {}", both, shared));
}

// Calls `visit` with each element that a constraint covers, with just its keys.
template <typename Visit>
void for_each_covered(const gpu::Context& context, const Snapshot& snapshot,
                      const Constraint& constraint, Visit visit) {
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
      if (is_covered(node, constraint)) visit(node);
    }
  });
}

uint64_t hash_values(const Properties& values) {
  uint64_t hash = 0;
  for (const auto& [key, value] : values) hash = hash_word(hash) + hash_value(value);
  return hash;
}

// Only the elements whose hashes repeat are sought, so this takes 8 bytes for each and no layer.
void require_all_unique(const gpu::Context& context, const Snapshot& snapshot,
                        const Constraint& constraint) {
  std::vector<uint64_t> hashes;
  Reservation memory(context.budget);
  for_each_covered(context, snapshot, constraint, [&](const auto& element) {
    const std::optional<Properties> values = constrained_values(element, constraint);
    if (!values) return;
    if (hashes.size() == hashes.capacity()) memory.resize(2 * hashes.size() * sizeof(uint64_t));
    hashes.push_back(hash_values(*values));
  });
  std::ranges::sort(hashes);
  if (std::ranges::adjacent_find(hashes) == hashes.end()) return;
  for_each_covered(context, snapshot, constraint, [&](const auto& element) {
    std::optional<Properties> values = constrained_values(element, constraint);
    if (values && std::ranges::equal_range(hashes, hash_values(*values)).size() > 1) {
      require_unique(context, snapshot, constraint, std::move(*values));
    }
  });
}

void require_keys_now(const gpu::Context& context, const Snapshot& snapshot, const Node& written,
                      const Constraint& constraint) {
  const std::optional<Node> node = read_node(context, snapshot, written.id, constraint.keys);
  if (node) require_keys(*node, constraint);
}

void require_keys_now(const gpu::Context& context, const Snapshot& snapshot, const Edge& written,
                      const Constraint& constraint) {
  for (const ParallelEdge& edge :
       find_parallel_edges(snapshot, written.source, written.type, written.target)) {
    require_keys(read_edges(context, {&edge.place, 1}, constraint.keys)[0], constraint);
  }
}

// A later effect may have replaced `written`, so it only says where in the snapshot to look.
template <typename Element>
void check_element(const Snapshot& snapshot, const Element& written,
                   std::optional<Constraint::Kind> only_kind) {
  Budget unlimited;
  const gpu::Context context{gpu::cpu_device(), unlimited};
  for (const Constraint& constraint : snapshot.constraints()) {
    if (!is_covered(written, constraint) || (only_kind && constraint.kind != *only_kind)) continue;
    std::optional<Properties> values = constrained_values(written, constraint);
    if (constraint.kind == Constraint::Kind::unique) {
      if (values) require_unique(context, snapshot, constraint, std::move(*values));
    } else if (!values) {
      require_keys_now(context, snapshot, written, constraint);
    }
  }
}

}  // namespace

void check_whole_graph(const gpu::Context& context, const Snapshot& snapshot,
                       const Constraint& constraint) {
  if (constraint.kind == Constraint::Kind::unique)
    return require_all_unique(context, snapshot, constraint);
  for_each_covered(context, snapshot, constraint,
                   [&](const auto& element) { require_keys(element, constraint); });
}

void check_written(const Snapshot& snapshot, std::string_view effects,
                   std::optional<Constraint::Kind> only_kind) {
  if (snapshot.constraints().empty()) return;
  effects::for_each(effects, [&](const effects::Effect& effect) {
    if (effect.tag == effects::Tag::put_node) {
      Node node = decode_record(effect.record);
      node.id = effect.id;
      check_element(snapshot, node, only_kind);
    } else if (effect.writes_edge()) {
      const Edge edge{std::string(effect.id), std::string(effect.type), std::string(effect.target),
                      effect.time, decode_record(effect.record).properties};
      check_element(snapshot, edge, only_kind);
    }
  });
}

}  // namespace zipgraph
