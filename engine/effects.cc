#include "engine/effects.h"

#include "base/bytes.h"
#include "engine/snapshot_editor.h"

namespace zipgraph::effects {
namespace {

enum class Tag : uint8_t { put_node = 1, delete_node, add_edge, delete_edges, set_next_id };

void put(std::string& out, std::string_view text) { put_string(out, text); }
void put(std::string& out, int64_t integer) { put_signed(out, integer); }
void put(std::string& out, uint64_t integer) { put_varint(out, integer); }

template <typename... Arguments>
std::string encode(Tag tag, Arguments... arguments) {
  std::string out(1, static_cast<char>(tag));
  (put(out, arguments), ...);
  return out;
}

void apply_one(ByteReader& in, SnapshotEditor& editor) {
  const auto tag = static_cast<Tag>(in.byte());
  if (tag == Tag::set_next_id) return editor.set_next_id(in.varint());
  const std::string_view id = in.string();
  if (tag == Tag::put_node) return editor.put_node(id, in.string());
  if (tag == Tag::delete_node) return editor.delete_node(id);
  const std::string_view type = in.string();
  const std::string_view target = in.string();
  const int64_t time = in.signed_varint();
  if (tag == Tag::add_edge) return editor.add_edge(id, type, target, time, in.string());
  if (tag != Tag::delete_edges) ByteReader::malformed();
  editor.delete_edges(id, type, target, time, in.signed_varint());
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

void apply(std::string_view effects, Snapshot& snapshot) {
  SnapshotEditor editor(snapshot);
  for (ByteReader in(effects); !in.done();) apply_one(in, editor);
}

}  // namespace zipgraph::effects
