#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "base/hash_table.h"
#include "base/scratch.h"
#include "base/string_column.h"

namespace zipgraph {

// Numbers distinct strings of under 2 KiB in order of arrival, in scratch space.
class StringTable {
 public:
  static constexpr uint32_t kAbsent = ~uint32_t{0};

  explicit StringTable(ScratchSpace& space);

  uint64_t size() const { return ends_.size() - 1; }
  std::string_view operator[](uint64_t number) const {
    return {bytes_.data() + ends_[number], ends_[number + 1] - ends_[number]};
  }

  // Returns the number of `text`, adding it if it is new. Throws resource_limit past 2^32 - 2
  // strings.
  uint32_t intern(std::string_view text);
  // Sets `numbers` to the number of each text, or kAbsent. Works in parallel, and overlaps its
  // cache misses.
  void find_all(const StringColumn& texts, std::span<uint32_t> numbers) const;
  uint32_t find(std::string_view text) const;

  // Frees the hash table. Afterwards strings can only be read by number.
  void stop_lookups() { table_.reset(); }

 private:
  struct Slot {
    // Holds a short string's bytes, so that finding it takes one cache miss, or a longer string's
    // offset.
    uint64_t key;
    uint32_t tag;  // Holds bits of the hash, the length and a one bit. It is 0 in a free slot.
    uint32_t number;

    bool is_free() const { return tag == 0; }
  };

  uint32_t find(std::string_view text, uint64_t hash) const;
  void insert(uint32_t number, uint64_t hash);
  void grow();

  ScratchSpace* space_;
  ScratchVector<char> bytes_;
  ScratchVector<uint64_t> ends_;
  std::optional<HashTable<Slot, ScratchVector<Slot>>> table_;
};

// Returns the position of each string when all are sorted by their bytes.
ScratchVector<uint32_t> rank_strings(const StringTable& table, ScratchSpace& space);

}  // namespace zipgraph
