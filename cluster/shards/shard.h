#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/transaction.h"

// A shard is an ordinary database of the nodes whose ids hash to it, and of all their edges. So an
// edge between two shards is in both: its source's shard owns it, and its target's has a mirror.
// An endpoint that belongs elsewhere is a stub.
namespace zipgraph::cluster {

inline constexpr uint64_t kMaxShards = 1024;

// Stubs and mirrors have this property. It is not UTF-8, so no user can name it.
inline constexpr const char* kForeignKey = "\xFF";

// Part of the format: a node must be looked for where it was stored.
uint32_t shard_of(std::string_view id, uint32_t shard_count);

// A stub's record, and what a mirror's has appended.
const std::string& foreign_record();

struct Shard {
  uint32_t index = 0;
  uint32_t count = 1;

  bool owns(std::string_view id) const { return shard_of(id, count) == index; }
  // Whether any of a batch's effects could change it.
  bool is_touched_by(std::string_view effects) const;
  // Applies its share of them.
  void apply(std::string_view effects, Transaction& transaction) const;
};

// A shard allocates no ids. Its counter holds its position in the log instead, which the engine
// thus keeps atomically with its contents.
inline uint64_t position_of(const Snapshot& shard) { return shard.next_id(); }
inline void set_position(Transaction& shard, uint64_t position) { shard.set_next_id(position); }

}  // namespace zipgraph::cluster
