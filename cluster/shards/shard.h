#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/transaction.h"

// A shard is an ordinary database of the nodes whose ids hash to it, and of all their edges. So an
// edge between two shards is in both: its source's shard owns it, and its target's has a mirror.
// An endpoint that belongs elsewhere is a stub. A receipt belongs to the shard that its key hashes
// to.
namespace zipgraph::cluster {

inline constexpr uint64_t kMaxShards = 1024;

// Stubs and mirrors have this property. It is not UTF-8, so no user can name it.
inline constexpr const char* kForeignKey = "\xFF";

// Returns the shard that owns a node. The hash is part of the stored format, and must never change.
uint32_t shard_of(std::string_view id, uint32_t shard_count);

// Returns the record of a stub. The same bytes are appended to a mirror's record.
const std::string& foreign_record();

// Identifies one of `count` shards, and selects the effects that belong to it.
struct Shard {
  uint32_t index = 0;
  uint32_t count = 1;

  bool owns(std::string_view id) const { return shard_of(id, count) == index; }
  // Returns whether any of a batch's effects could change this shard.
  bool is_touched_by(std::string_view effects) const;
  // Applies the effects that concern this shard, adding and removing stubs and mirrors as needed.
  void apply(std::string_view effects, Transaction& transaction) const;
};

// A shard allocates no ids. Its counter holds its position in the log instead, which the engine
// thus keeps atomically with its contents.
inline uint64_t position_of(const Snapshot& shard) { return shard.next_id(); }
inline void set_position(Transaction& shard, uint64_t position) { shard.set_next_id(position); }

}  // namespace zipgraph::cluster
