#include "cluster/shards/shard.h"

#include <set>

#include "base/record.h"
#include "engine/edge_list.h"
#include "engine/writing/effects.h"

namespace zipgraph::cluster {
namespace {

using effects::Effect;
using effects::Tag;

// Deleting a node concerns every shard, since any may have a stub of it.
bool concerns(const Shard& shard, const Effect& effect) {
  if (effect.tag == Tag::set_next_id) return false;
  return effect.tag == Tag::delete_node || shard.owns(effect.id) ||
         (effect.is_on_edges() && shard.owns(effect.target));
}

void drop_if_unused(std::string_view stub, Transaction& transaction) {
  const Snapshot& now = transaction.snapshot();
  const std::optional<NodePlace> place = now.locate(stub);
  if (place && count_edges(now, place->number, {.direction = Direction::both}) == 0) {
    transaction.delete_node(stub);
  }
}

void delete_node(const Shard& shard, std::string_view id, Transaction& transaction) {
  const std::optional<NodePlace> place = transaction.snapshot().locate(id);
  if (!place) return;
  std::set<std::string> stubs;
  Budget unlimited;
  for (EdgePaging paging{.limit = 4096}; shard.owns(id);) {
    EdgePage page =
        list_edges({gpu::cpu_device(), unlimited}, transaction.snapshot(), place->number,
                   {.direction = Direction::both}, paging, std::vector<std::string>());
    for (Edge& edge : page.edges) {
      std::string& other = edge.source == id ? edge.target : edge.source;
      if (!shard.owns(other)) stubs.insert(std::move(other));
    }
    if (!page.next) break;
    paging.after = std::move(page.next);
  }
  transaction.delete_node(id);
  for (const std::string& stub : stubs) drop_if_unused(stub, transaction);
}

void change_edges(const Shard& shard, const Effect& effect, Transaction& transaction) {
  const bool is_mirror = !shard.owns(effect.id);
  const std::string_view far_end = is_mirror ? effect.id : effect.target;
  if (shard.owns(far_end)) return transaction.record(effect.bytes);
  if (!effect.writes_edge()) {
    transaction.record(effect.bytes);
    return drop_if_unused(far_end, transaction);
  }
  if (!transaction.snapshot().locate(far_end)) {
    transaction.record(effects::put_node(far_end, foreign_record()));
  }
  if (!is_mirror) return transaction.record(effect.bytes);
  transaction.record(effects::with_record(effect, std::string(effect.record) + foreign_record()));
}

}  // namespace

uint32_t shard_of(std::string_view id, uint32_t shard_count) {
  // The seed makes this hash independent of the hash tables that hold a shard's ids.
  constexpr uint64_t kSeed = 0x5348415244;
  return checksum(id, kSeed) % shard_count;
}

const std::string& foreign_record() {
  static const std::string record = encode_record({}, {{kForeignKey, true}});
  return record;
}

bool Shard::is_touched_by(std::string_view effects) const {
  bool is_touched = false;
  effects::for_each(
      effects, [&](const Effect& effect) { is_touched = is_touched || concerns(*this, effect); });
  return is_touched;
}

void Shard::apply(std::string_view effects, Transaction& transaction) const {
  effects::for_each(effects, [&](const Effect& effect) {
    if (!concerns(*this, effect)) return;
    if (effect.is_on_edges()) return change_edges(*this, effect, transaction);
    if (effect.tag == Tag::delete_node) return delete_node(*this, effect.id, transaction);
    transaction.record(effect.bytes);
  });
}

}  // namespace zipgraph::cluster
