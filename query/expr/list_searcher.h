#pragma once

#include <algorithm>
#include <array>
#include <list>

#include "base/budget.h"
#include "base/hash_table.h"
#include "base/quick_scope.h"
#include "query/expr/comparison.h"

namespace zipgraph::query {

// Applies IN. A long list that is searched again and again gets a hash index.
class ListSearcher {
 public:
  // `list` must be a list. The budget is charged for the indexes, and must outlive this object.
  RuntimeValue contains(const RuntimeValue& list, const RuntimeValue& wanted, Budget& budget) {
    constexpr size_t kLeastIndexedItems = 64;
    const RuntimeList& items = list.as_list();
    if (wanted.is_null()) return items.empty() ? RuntimeValue::boolean(false) : RuntimeValue();
    const Index* index = items.size() >= kLeastIndexedItems && !holds_null(wanted)
                             ? index_for(list, budget)
                             : nullptr;
    return index != nullptr ? index->contains(wanted) : scan(items, wanted);
  }

 private:
  class Index {
   public:
    Index(const RuntimeValue& list, Budget& budget)
        : memory_(budget, bytes_for(list)),
          list_(list),
          table_(std::vector<Entry>(slots_for(list))) {
      constexpr uint32_t kUncheckedItems = 1024;
      const RuntimeList& items = list.as_list();
      for (uint32_t i = 0; i < items.size(); ++i) {
        if (i % kUncheckedItems == 0) budget.check();
        const uint64_t place = place_of(items[i]);
        if (!table_[place].is_free()) continue;
        table_.set(place, {i});
        if (holds_null(items[i])) uncertain_.push_back(items[i]);
      }
    }

    // The index keeps the list alive, and so is charged for it too.
    static uint64_t bytes_for(const RuntimeValue& list) {
      return list.total_bytes() + slots_for(list) * sizeof(Entry) +
             list.as_list().size() * sizeof(RuntimeValue);
    }
    bool is_of(const RuntimeValue& list) const { return list_.datum().is_same(list.datum()); }

    // `wanted` must hold no null. An item that ties with it is still unequal if it holds a NaN.
    RuntimeValue contains(const RuntimeValue& wanted) const {
      const Entry& entry = table_[place_of(wanted)];
      if (!entry.is_free() &&
          compare(Comparison::equal, wanted, list_.as_list()[entry.position]).is_true())
        return RuntimeValue::boolean(true);
      return scan(uncertain_, wanted);
    }

   private:
    struct Entry {
      uint32_t position = UINT32_MAX;

      bool is_free() const { return position == UINT32_MAX; }
    };

    static uint64_t slots_for(const RuntimeValue& list) {
      return std::bit_ceil(2 * list.as_list().size());
    }
    uint64_t place_of(const RuntimeValue& value) const {
      return table_.find(hash_of(value), [&](const Entry& entry) {
        return order_of(list_.as_list()[entry.position], value) == 0;
      });
    }

    Reservation memory_;
    RuntimeValue list_;
    HashTable<Entry> table_;
    RuntimeList uncertain_;  // The distinct items that hold a null, and so can make a miss unknown.
  };

  // Counts the scans of a list by its address. If another list reuses that, it is just indexed
  // sooner.
  struct Candidate {
    uint64_t address = 0;
    uint32_t scans = 0;
  };

  static constexpr size_t kMostLists = 8;

  static bool holds_null(const RuntimeValue& value) {
    if (value.is(Type::list)) return std::ranges::any_of(value.as_list(), holds_null);
    if (!value.is(Type::map)) return value.is_null();
    return std::ranges::any_of(value.as_map(), holds_null, &RuntimeMap::value_type::second);
  }

  static RuntimeValue scan(const RuntimeList& items, const RuntimeValue& wanted) {
    RuntimeValue result = RuntimeValue::boolean(false);
    for (const RuntimeValue& item : items) {
      RuntimeValue equal = compare(Comparison::equal, wanted, item);
      if (equal.is_true()) return equal;
      if (equal.is_null()) result = {};
    }
    return result;
  }

  // Counts one scan, and returns whether the list's scans have now cost more than an index would.
  bool has_earned_index(const RuntimeValue& list) {
    constexpr uint32_t kScansPerIndex = 16;
    const uint64_t address = list.datum().bits;
    auto* candidate = std::ranges::find(candidates_, address, &Candidate::address);
    if (candidate == candidates_.end()) {
      candidate = &candidates_.at(replaced_++ % kMostLists);
      *candidate = {address};
    }
    return ++candidate->scans % kScansPerIndex == 0;
  }

  // Returns null if the list should be scanned. An index takes at most a quarter of the free
  // memory.
  const Index* index_for(const RuntimeValue& list, Budget& budget) {
    for (const Index& index : indexes_) {
      if (index.is_of(list)) return &index;
    }
    if (!has_earned_index(list)) return nullptr;
    if (indexes_.size() == kMostLists) indexes_.pop_front();
    const uint64_t bytes = Index::bytes_for(list);
    if (budget.reserved_bytes() + 4 * bytes > budget.memory_bytes()) return nullptr;
    QuickScope::spend(bytes);
    return &indexes_.emplace_back(list, budget);
  }

  std::array<Candidate, kMostLists> candidates_;
  size_t replaced_ = 0;
  std::list<Index> indexes_;
};

}  // namespace zipgraph::query
