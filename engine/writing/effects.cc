#include "engine/writing/effects.h"

#include "base/bytes.h"
#include "engine/writing/snapshot_editor.h"

namespace zipgraph::effects {
namespace {

void put(std::string& out, std::string_view text) { put_string(out, text); }
void put(std::string& out, int64_t integer) { put_signed(out, integer); }
void put(std::string& out, uint64_t integer) { put_varint(out, integer); }

template <typename... Arguments>
std::string encode(Tag tag, Arguments... arguments) {
  std::string out(1, static_cast<char>(tag));
  (put(out, arguments), ...);
  return out;
}

Effect read_effect(ByteReader& in) {
  Effect effect{static_cast<Tag>(in.byte())};
  if (effect.tag < Tag::put_node || effect.tag > Tag::put_receipt) ByteReader::malformed();
  if (effect.tag == Tag::set_next_id) {
    effect.next_id = in.varint();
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
    effect.time = in.signed_varint();
  }
  if (effect.tag == Tag::delete_edges) effect.max_time = in.signed_varint();
  if (effect.tag == Tag::put_node || effect.tag == Tag::add_edge) effect.record = in.string();
  return effect;
}

void apply_one(const Effect& effect, SnapshotEditor& editor) {
  switch (effect.tag) {
    case Tag::put_node:
      return editor.put_node(effect.id, effect.record);
    case Tag::delete_node:
      return editor.delete_node(effect.id);
    case Tag::add_edge:
      return editor.add_edge(effect.id, effect.type, effect.target, effect.time, effect.record);
    case Tag::delete_edges:
      return editor.delete_edges(effect.id, effect.type, effect.target, effect.time,
                                 effect.max_time);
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
