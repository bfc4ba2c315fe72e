#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "engine/identity.h"
#include "engine/snapshot.h"

// Effects are what a batch does, once its conditions are checked and its ids allocated. They name
// nodes by id, never by number or position, so they can be replayed onto the same graph however it
// is stored. Each is a tag byte and the arguments below in order, as base/bytes.h's strings and
// varints.
namespace zipgraph::effects {

// The two tags of format 1 are only replayed. They number no edge, so that parallel edges get the
// same ordinals whether format 1 left them in its log or in a segment.
enum class Tag : uint8_t {
  put_node = 1,
  delete_node,
  add_edge_v1,
  delete_edges_v1,
  set_next_id,
  put_receipt,
  put_edge,
  delete_edge,
  set_constraints,
  add_edge,
  delete_edges
};

std::string put_node(std::string_view id, std::string_view record);
std::string delete_node(std::string_view id);
std::string add_edge(std::string_view source, std::string_view type, std::string_view target,
                     int64_t time, std::string_view record);
std::string delete_edges(std::string_view source, std::string_view type, std::string_view target,
                         int64_t min_time, int64_t max_time);
std::string set_next_id(uint64_t next);
std::string put_receipt(const Receipt& receipt);
// Creates or replaces the edge with this id. The ordinal is stored last, as in delete_edge().
std::string put_edge(const EdgeId& id, int64_t time, std::string_view record);
std::string delete_edge(const EdgeId& id);
std::string set_constraints(std::span<const Constraint> constraints);

// One decoded effect. Only the members that its tag uses are set.
struct Effect {
  Tag tag;
  std::string_view bytes;  // The whole encoded effect.
  std::string_view id;     // The id of a node or of an edge's source, or a receipt's key.
  std::string_view type;
  std::string_view target;
  int64_t time = 0;  // For a receipt, its expiry in milliseconds since 1970.
  int64_t max_time = 0;
  std::string_view record;  // Or else a receipt's contents, or the encoded constraints.
  uint64_t next_id = 0;
  uint64_t ordinal = 0;

  bool adds_edge() const { return tag == Tag::add_edge || tag == Tag::add_edge_v1; }
  bool writes_edge() const { return adds_edge() || tag == Tag::put_edge; }
  bool deletes_by_time() const { return tag == Tag::delete_edges || tag == Tag::delete_edges_v1; }
  bool is_on_edges() const { return writes_edge() || deletes_by_time() || tag == Tag::delete_edge; }
  EdgeId edge_id() const {
    return {std::string(id), std::string(type), std::string(target), ordinal};
  }
};

// Encodes an effect that writes an edge again, with another record.
std::string with_record(const Effect& effect, std::string_view record);

// Both take a concatenation of encoded effects.
void for_each(std::string_view effects, const std::function<void(const Effect&)>& visit);
void apply(std::string_view effects, Snapshot& snapshot);

}  // namespace zipgraph::effects
