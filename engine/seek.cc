#include "engine/seek.h"

#include <algorithm>

#include "base/error.h"
#include "base/sort_unique.h"
#include "engine/seeking/candidates.h"
#include "engine/seeking/value_hash.h"

namespace zipgraph {
namespace {

// Returns the result of find(key, value, most) for a property of the seek that few elements share.
template <typename Find>
auto fewest_candidates(const Seek& seek, Find find) {
  constexpr uint64_t kGrowth = 8;
  if (seek.properties.empty()) fail(ErrorCode::invalid_request, "a seek needs a property");
  if (seek.properties.begin()->first.empty()) fail(ErrorCode::invalid_request, "a key is empty");
  for (uint64_t most = seek.properties.size() == 1 ? kNone : kGrowth;; most *= kGrowth) {
    for (const auto& [key, value] : seek.properties) {
      if (auto found = find(key, value, most)) return std::move(*found);
    }
  }
}

KeyChoice keys_sought(const Seek& seek) {
  std::vector<std::string> keys;
  for (const auto& [key, value] : seek.properties) keys.push_back(key);
  return keys;
}

bool has_properties(const Edge& edge, const Seek& seek) {
  return std::ranges::all_of(seek.properties, [&](const auto& wanted) {
    const std::optional<Value> value = property_of(edge, wanted.first);
    return value && are_equal(*value, wanted.second);
  });
}

// Nodes are compared field by field, since building each would take longer than the seek.
std::vector<NodeNumber> keep_matching(const gpu::Context& context, const Snapshot& snapshot,
                                      const Seek& seek, std::span<const NodePlace> candidates) {
  struct Tally {
    size_t matches = 0;
    bool stores_id = false;
  };
  std::vector<Tally> tallies(candidates.size());
  const KeyChoice keys = keys_sought(seek);
  FieldReader reader(context, keys, [&](size_t i, const Field& field) {
    if (field.kind == FieldKind::label) {
      tallies[i].matches += !seek.label.empty() && field.name == seek.label ? 1 : 0;
      return;
    }
    tallies[i].stores_id |= field.name == kImpliedNodeKey;
    if (are_equal(value_of(field), seek.properties.find(field.name)->second)) ++tallies[i].matches;
  });
  for (size_t i = 0; i < candidates.size(); ++i) reader.read(candidates[i], i);
  reader.finish();

  const auto wanted_id = seek.properties.find(kImpliedNodeKey);
  const size_t needed = seek.properties.size() + (seek.label.empty() ? 0 : 1);
  std::vector<NodeNumber> numbers;
  for (size_t i = 0; i < candidates.size(); ++i) {
    if (wanted_id != seek.properties.end() && !tallies[i].stores_id) {
      const std::optional<Value> id = implied_id_value(snapshot.id_of(candidates[i].number));
      if (id && are_equal(*id, wanted_id->second)) ++tallies[i].matches;
    }
    if (tallies[i].matches == needed) numbers.push_back(candidates[i].number);
  }
  sort_unique(numbers);
  return numbers;
}

}  // namespace

std::vector<NodeNumber> seek_nodes(const gpu::Context& context, const Snapshot& snapshot,
                                   const Seek& seek) {
  const auto find = [&](const std::string& key, const Value& value, uint64_t most) {
    auto found =
        find_node_candidates(context.budget, snapshot, {key, hash_value(value), seek.label}, most);
    const std::optional<std::string> id =
        key == kImpliedNodeKey ? id_implying(value) : std::nullopt;
    const std::optional<NodePlace> place = id ? snapshot.locate(*id) : std::nullopt;
    if (found && place) found->push_back(*place);
    return found;
  };
  return keep_matching(context, snapshot, seek, fewest_candidates(seek, find));
}

std::vector<EdgePlace> seek_edges(const gpu::Context& context, const Snapshot& snapshot,
                                  const Seek& seek) {
  const std::vector<EdgePlace> candidates =
      fewest_candidates(seek, [&](const std::string& key, const Value& value, uint64_t most) {
        return find_edge_candidates(context.budget, snapshot, {key, hash_value(value), seek.label},
                                    most);
      });
  const Reservation memory(context.budget, candidates.size() * sizeof(Edge));
  const std::vector<Edge> edges = read_edges(context, candidates, keys_sought(seek));
  std::vector<EdgePlace> places;
  for (size_t i = 0; i < edges.size(); ++i) {
    if ((seek.label.empty() || edges[i].type == seek.label) && has_properties(edges[i], seek)) {
      places.push_back(candidates[i]);
    }
  }
  return places;
}

std::optional<NodeNumber> seek_node_by_integer_id(const gpu::Context& context,
                                                  const Snapshot& snapshot, int64_t id) {
  if (id < 0) return std::nullopt;
  if (static_cast<uint64_t>(id) < kGeneratedLimit) {
    const std::optional<NodePlace> place = snapshot.locate(generated_id(id));
    return place ? std::optional(place->number) : std::nullopt;
  }
  const auto found =
      find_node_candidates(context.budget, snapshot, {kIntegerIdKey, hash_value(id)});
  for (const NodePlace& place : found.value()) {
    if (integer_id(snapshot.id_of(place.number)) == id) return place.number;
  }
  return std::nullopt;
}

std::optional<EdgeId> seek_edge_by_integer_id(const gpu::Context& context, const Snapshot& snapshot,
                                              int64_t id) {
  const auto found =
      find_edge_candidates(context.budget, snapshot, {kIntegerIdKey, hash_edge_id(id)});
  for (const IdentifiedEdge& edge :
       read_identified_edges(context, snapshot, found.value(), std::vector<std::string>())) {
    if (integer_id(edge.id()) == id) return edge.id();
  }
  return std::nullopt;
}

}  // namespace zipgraph
