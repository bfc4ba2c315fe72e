#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "base/portable.h"

namespace zipgraph {

// An ordered map from byte strings, as a path-compressed binary trie with counts, so that entries
// are also addressed by rank. A copy costs a pointer and never changes: a write copies the shared
// nodes on its path, and edits the others in place. Copies can be used from different threads.
class UntypedTrie {
 public:
  UntypedTrie() = default;
  UntypedTrie(const UntypedTrie& other);
  UntypedTrie(UntypedTrie&& other) noexcept;
  UntypedTrie& operator=(UntypedTrie other) noexcept;
  ~UntypedTrie();

  bool empty() const { return root_ == nullptr; }
  uint64_t size() const;
  // Returns the number of keys before `key`.
  uint64_t rank(std::string_view key) const;
  // Returns the ranks of the keys that start with `prefix`, or some empty range if there are none.
  Range starting_with(std::string_view prefix) const;
  void erase(std::string_view key);

  struct Node;

 protected:
  const void* find(std::string_view key) const;
  const void* at(uint64_t rank) const;
  void for_each(Range ranks, const std::function<void(const void*)>& visit) const;
  void assign(std::string key, std::shared_ptr<const void> value);

 private:
  Node* root_ = nullptr;
};

// A typed view of UntypedTrie. References to values stay valid until this trie is next written to.
template <typename T>
class PatriciaTrie : public UntypedTrie {
 public:
  const T* find(std::string_view key) const {
    return static_cast<const T*>(UntypedTrie::find(key));
  }
  const T& at(uint64_t rank) const { return *static_cast<const T*>(UntypedTrie::at(rank)); }

  template <typename Visit>
  void for_each(Range ranks, Visit visit) const {
    if (ranks.empty()) return;
    UntypedTrie::for_each(ranks, [&](const void* value) { visit(*static_cast<const T*>(value)); });
  }
  template <typename Visit>
  void for_each(Visit visit) const {
    for_each({0, size()}, visit);
  }

  void assign(std::string key, std::shared_ptr<const T> value) {
    UntypedTrie::assign(std::move(key), std::move(value));
  }
};

}  // namespace zipgraph
