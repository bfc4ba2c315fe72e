#include "engine/writing/effects.h"

#include "base/bytes.h"
#include "engine/writing/snapshot_editor.h"

namespace zipgraph::effects {
namespace {

void put(std::string& out, std::string_view text) { put_string(out, text); }
void put(std::string& out, int64_t integer) { put_signed(out, integer); }
void put(std::string& out, uint64_t integer) { put_varint(out, integer); }

template <typename... Arguments>
std::string encode(Tag tag, const Arguments&... arguments) {
  std::string out(1, static_cast<char>(tag));
  (put(out, arguments), ...);
  return out;
}

Effect read_effect(ByteReader& in) {
  Effect effect{static_cast<Tag>(in.byte())};
  if (effect.tag < Tag::put_node || effect.tag > Tag::delete_edges) ByteReader::malformed();
  if (effect.tag == Tag::set_next_id) {
    effect.next_id = in.varint();
    return effect;
  }
  if (effect.tag == Tag::set_constraints) {
    effect.record = in.string();
    return effect;
  }
  effect.id = in.string();
  if (effect.tag == Tag::put_receipt) {
    effect.time = in.signed_varint();
    effect.record = in.string();
    return effect;
  }
  if (effect.is_on_edges()) {
    effect.type = in.string();
    effect.target = in.string();
    if (effect.tag != Tag::delete_edge) effect.time = in.signed_varint();
  }
  if (effect.deletes_by_time()) effect.max_time = in.signed_varint();
  if (effect.tag == Tag::put_node || effect.writes_edge()) effect.record = in.string();
  if (effect.tag == Tag::put_edge || effect.tag == Tag::delete_edge) effect.ordinal = in.varint();
  return effect;
}

void apply_one(const Effect& effect, SnapshotEditor& editor) {
  const SnapshotEditor::Ends ends{effect.id, effect.type, effect.target};
  const auto is_in_time_range = [&](const ParallelEdge& edge) {
    return effect.time <= edge.time && edge.time <= effect.max_time;
  };
  switch (effect.tag) {
    case Tag::put_node:
      return editor.put_node(effect.id, effect.record);
    case Tag::delete_node:
      return editor.delete_node(effect.id);
    case Tag::add_edge:
      return editor.put_edge(ends, std::nullopt, effect.time, effect.record);
    case Tag::put_edge:
      return editor.put_edge(ends, effect.ordinal, effect.time, effect.record);
    case Tag::add_edge_v1:
      return editor.add_unnumbered_edge(ends, effect.time, effect.record);
    case Tag::delete_edges_v1:
      return editor.delete_unnumbered_edges(ends, is_in_time_range);
    case Tag::delete_edges:
      return editor.delete_edges(ends, is_in_time_range);
    case Tag::delete_edge:
      return editor.delete_edges(
          ends, [&](const ParallelEdge& edge) { return edge.ordinal == effect.ordinal; });
    case Tag::set_constraints:
      return editor.set_constraints(decode_constraints(effect.record));
    case Tag::set_next_id:
      return editor.set_next_id(effect.next_id);
    case Tag::put_receipt:
      return editor.put_receipt({std::string(effect.id),
                                 Receipt::Time(Receipt::Time::duration(effect.time)),
                                 std::string(effect.record)});
  }
}

}  // namespace

std::string put_node(std::string_view id, std::string_view record) {
  return encode(Tag::put_node, id, record);
}

std::string delete_node(std::string_view id) { return encode(Tag::delete_node, id); }

std::string add_edge(std::string_view source, std::string_view type, std::string_view target,
                     int64_t time, std::string_view record) {
  return encode(Tag::add_edge, source, type, target, time, record);
}

std::string delete_edges(std::string_view source, std::string_view type, std::string_view target,
                         int64_t min_time, int64_t max_time) {
  return encode(Tag::delete_edges, source, type, target, min_time, max_time);
}

std::string set_next_id(uint64_t next) { return encode(Tag::set_next_id, next); }

std::string put_receipt(const Receipt& receipt) {
  return encode(Tag::put_receipt, std::string_view(receipt.key),
                int64_t{receipt.expiry.time_since_epoch().count()},
                std::string_view(receipt.contents));
}

std::string put_edge(const EdgeId& id, int64_t time, std::string_view record) {
  return encode(Tag::put_edge, id.source, id.type, id.target, time, record, id.ordinal);
}

std::string delete_edge(const EdgeId& id) {
  return encode(Tag::delete_edge, id.source, id.type, id.target, id.ordinal);
}

std::string set_constraints(std::span<const Constraint> constraints) {
  return encode(Tag::set_constraints, encode_constraints(constraints));
}

std::string with_record(const Effect& effect, std::string_view record) {
  if (effect.tag == Tag::put_edge) return put_edge(effect.edge_id(), effect.time, record);
  return encode(effect.tag, effect.id, effect.type, effect.target, effect.time, record);
}

void for_each(std::string_view effects, const std::function<void(const Effect&)>& visit) {
  for (ByteReader in(effects); !in.done();) {
    const std::string_view from = in.rest();
    Effect effect = read_effect(in);
    effect.bytes = from.substr(0, from.size() - in.rest().size());
    visit(effect);
  }
}

void apply(std::string_view effects, Snapshot& snapshot) {
  SnapshotEditor editor(snapshot);
  for_each(effects, [&](const Effect& effect) { apply_one(effect, editor); });
}

}  // namespace zipgraph::effects
