#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "base/budget.h"
#include "base/hash_table.h"
#include "base/mutex.h"
#include "engine/seeking/value_hash.h"

namespace zipgraph {

// Indexes the values of a LogStore's nodes, or of its edges, for the keys that are sought.
//
// All copies of a LogStore share one of these, so it holds the elements of every snapshot and open
// transaction, and a seek must check that its own copy has each. A write only appends to a journal.
// A seek first indexes what the journal has gained since the last seek of its key. Indexes are
// dropped, the stalest first, once they average more than a few entries for each element.
// Thread-safe.
class FreshValues {
 public:
  using Element = std::shared_ptr<const void>;
  // Appends the hashes under which an element is indexed for the probe's key and label, that of the
  // whole value first.
  using AppendHashes = std::function<void(const void* element, std::vector<uint64_t>& hashes)>;

  void add(const Element& element);
  // Calls `visit` with each element that the probe may find, until it returns false. Returns
  // whether it has visited all.
  bool find(const Budget& budget, const ValueProbe& probe, const AppendHashes& append_hashes,
            const std::function<bool(const void*)>& visit);

 private:
  static constexpr size_t kEnd = SIZE_MAX;
  static constexpr size_t kFirstPruning = 4096;
  // The items of a longer list are not indexed. It is entered under this one hash instead.
  static constexpr size_t kMostItems = 7;
  static constexpr uint64_t kLongListHash = 0;

  // The index of one key: a chain of elements for each hash.
  struct Index {
    struct Link {
      std::weak_ptr<const void> element;
      size_t next;
    };
    struct Chain {
      uint64_t hash = 0;
      size_t first = kEnd;
      bool is_taken = false;

      bool is_free() const { return !is_taken; }
    };

    uint64_t place_of(uint64_t hash) const;
    void insert(uint64_t hash, const Element& element);
    bool visit_chain(uint64_t hash, const std::function<bool(const void*)>& visit);

    HashTable<Chain> chains{std::vector<Chain>(16)};
    std::vector<Link> links;
    uint64_t prunings = 0;  // The journal's, when `position` was taken.
    size_t position = 0;    // The journal's elements before this are indexed.
  };

  void catch_up(const Budget& budget, Index& index, const AppendHashes& append_hashes)
      ZG_REQUIRES(index_mutex_);

  void drop_stale_indexes(const Index& kept) ZG_REQUIRES(index_mutex_);

  Mutex index_mutex_;  // Is taken first. add() never waits for it.
  // By key and label.
  std::map<std::tuple<std::string, std::string>, Index, std::less<>> indexes_
      ZG_GUARDED_BY(index_mutex_);

  Mutex journal_mutex_;
  std::vector<std::weak_ptr<const void>> journal_ ZG_GUARDED_BY(journal_mutex_);
  uint64_t prunings_ ZG_GUARDED_BY(journal_mutex_) = 0;
  size_t next_pruning_ ZG_GUARDED_BY(journal_mutex_) = kFirstPruning;
};

}  // namespace zipgraph
