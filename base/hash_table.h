#pragma once

#include <bit>
#include <utility>
#include <vector>

#include "base/portable.h"

// The one hash table: open addressing with linear probing. A slot's place comes from the high bits
// of its hash. Entries are never removed. The standard containers serve where speed does not count.

namespace zipgraph {

// Mixes a word into the high bits of the result, by Fibonacci hashing.
ZG_PORTABLE constexpr uint64_t hash_word(uint64_t word) { return word * 0x9E3779B97F4A7C15; }

// The order in which a table's slots are tried. A kernel uses it alone, over slots in its own
// memory.
class ProbeSequence {
 public:
  // `slot_count` is a power of two, and at least 2.
  explicit ProbeSequence(uint64_t slot_count)
      : mask_(slot_count - 1), shift_(std::countl_zero(mask_)) {}

  ZG_PORTABLE uint64_t first(uint64_t hash) const { return hash >> shift_; }

  // Returns the first place for which stops_at(place) holds. There must be one.
  template <typename StopsAt>
  ZG_PORTABLE uint64_t find(uint64_t hash, StopsAt stops_at) const {
    uint64_t place = first(hash);
    while (!stops_at(place)) place = (place + 1) & mask_;
    return place;
  }

 private:
  uint64_t mask_;
  unsigned shift_;
};

// The caller defines the Slot, and with it whether a key is stored inline or elsewhere. Slot has
// `bool is_free() const`, which holds for the slots of new Storage. Storage is any vector of them,
// so a table can be charged to a budget or spill to disk.
template <typename Slot, typename Storage = std::vector<Slot>>
class HashTable {
 public:
  // The number of slots is a power of two, and at least 2.
  explicit HashTable(Storage free_slots) : slots_(std::move(free_slots)), probes_(slots_.size()) {}

  uint64_t size() const { return taken_; }
  uint64_t slot_count() const { return slots_.size(); }
  // Whether more than half of the slots are taken. The caller must then move to a larger table.
  bool is_crowded() const { return 2 * taken_ > slots_.size(); }

  // Returns the place of the slot for which matches(slot) holds, or else the free place where that
  // slot belongs.
  template <typename Matches>
  uint64_t find(uint64_t hash, Matches matches) const {
    return probes_.find(
        hash, [&](uint64_t place) { return slots_[place].is_free() || matches(slots_[place]); });
  }
  void prefetch(uint64_t hash) const { zipgraph::prefetch(&slots_[probes_.first(hash)]); }

  const Slot& operator[](uint64_t place) const { return slots_[place]; }
  // Fills or replaces the slot at a place that find() has returned.
  void set(uint64_t place, const Slot& slot) {
    taken_ += slots_[place].is_free() ? 1 : 0;
    slots_[place] = slot;
  }
  // Adds a slot that is known to be absent.
  void insert(uint64_t hash, const Slot& slot) {
    set(find(hash, [](const Slot&) { return false; }), slot);
  }

  template <typename Visit>
  void for_each(Visit visit) const {
    for (const Slot& slot : slots_) {
      if (!slot.is_free()) visit(slot);
    }
  }
  // Moves every slot into larger storage, by its hash_of(slot).
  template <typename HashOf>
  void rehash(Storage free_slots, HashOf hash_of) {
    HashTable larger(std::move(free_slots));
    for_each([&](const Slot& slot) { larger.insert(hash_of(slot), slot); });
    *this = std::move(larger);
  }

 private:
  Storage slots_;
  ProbeSequence probes_;
  uint64_t taken_ = 0;
};

}  // namespace zipgraph
