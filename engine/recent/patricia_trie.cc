#include "engine/recent/patricia_trie.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <utility>
#include <vector>

namespace zipgraph {

// A key is read as 9-bit symbols, 256 + byte, and then zeros, so that no key is a prefix of
// another. Bit b of symbol i, from the top, is numbered 16 * i + b. Nothing here recurses, since
// users choose the keys and so the depth.
struct UntypedTrie::Node {
  std::atomic<uint32_t> references = 1;
  uint32_t bit;  // Where the keys below first differ.
  uint64_t count;
};

namespace {

using TrieNode = UntypedTrie::Node;
// Marks a leaf, and is also the first_difference() of equal keys.
constexpr uint32_t kNoBit = ~uint32_t{0};

struct Branch : TrieNode {
  TrieNode* children[2];
};

struct Leaf : TrieNode {
  std::string key;
  std::shared_ptr<const void> value;
};

bool is_leaf(const TrieNode* node) { return node->bit == kNoBit; }
TrieNode* child(const TrieNode* node, unsigned side) {
  return static_cast<const Branch*>(node)->children[side];
}
TrieNode*& link(TrieNode* node, unsigned side) {
  return static_cast<Branch*>(node)->children[side];
}

unsigned symbol(std::string_view key, size_t at) {
  return at < key.size() ? 256 + static_cast<uint8_t>(key[at]) : 0;
}

unsigned side_of(std::string_view key, uint32_t bit) {
  return symbol(key, bit / 16) >> (8 - bit % 16) & 1;
}

uint32_t first_difference(std::string_view left, std::string_view right) {
  const size_t at =
      std::mismatch(left.begin(), left.end(), right.begin(), right.end()).first - left.begin();
  const unsigned difference = symbol(left, at) ^ symbol(right, at);
  return difference == 0 ? kNoBit : at * 16 + 9 - std::bit_width(difference);
}

// Returns the leaf that agrees with `key` at every branch.
const Leaf& closest(const TrieNode* node, std::string_view key) {
  while (!is_leaf(node)) node = child(node, side_of(key, node->bit));
  return *static_cast<const Leaf*>(node);
}

// Follows `key` down to the first node that branches at `bit` or later, and adds the number of keys
// passed on the left to `before`.
const TrieNode* descend(const TrieNode* node, std::string_view key, uint32_t bit,
                        uint64_t& before) {
  while (node->bit < bit) {
    const unsigned side = side_of(key, node->bit);
    const TrieNode* next = child(node, side);
    if (side == 1) before += node->count - next->count;
    node = next;
  }
  return node;
}

TrieNode* share(TrieNode* node) {
  if (node != nullptr) node->references.fetch_add(1, std::memory_order_relaxed);
  return node;
}

void release(TrieNode* node) {
  // Unreferenced branches whose right child is still to be released, linked through their left
  // child.
  TrieNode* waiting = nullptr;
  while (true) {
    if (node != nullptr && node->references.fetch_sub(1, std::memory_order_acq_rel) == 1) {
      if (!is_leaf(node)) {
        TrieNode* left = std::exchange(link(node, 0), waiting);
        waiting = std::exchange(node, left);
        continue;
      }
      delete static_cast<Leaf*>(node);
    }
    if (waiting == nullptr) return;
    node = child(waiting, 1);
    delete static_cast<Branch*>(std::exchange(waiting, child(waiting, 0)));
  }
}

// Replaces `branch` by a copy if it is shared, so that it can be edited in place.
void own(TrieNode*& branch) {
  if (branch->references.load(std::memory_order_acquire) == 1) return;
  TrieNode* copy = new Branch{{1, branch->bit, branch->count},
                              {share(child(branch, 0)), share(child(branch, 1))}};
  release(std::exchange(branch, copy));
}

}  // namespace

UntypedTrie::UntypedTrie(const UntypedTrie& other) : root_(share(other.root_)) {}
UntypedTrie::UntypedTrie(UntypedTrie&& other) noexcept
    : root_(std::exchange(other.root_, nullptr)) {}
UntypedTrie::~UntypedTrie() { release(root_); }

UntypedTrie& UntypedTrie::operator=(UntypedTrie other) noexcept {
  std::swap(root_, other.root_);
  return *this;
}

uint64_t UntypedTrie::size() const { return empty() ? 0 : root_->count; }

const void* UntypedTrie::find(std::string_view key) const {
  if (empty()) return nullptr;
  const Leaf& leaf = closest(root_, key);
  return leaf.key == key ? leaf.value.get() : nullptr;
}

uint64_t UntypedTrie::rank(std::string_view key) const {
  if (empty()) return 0;
  const uint32_t bit = first_difference(closest(root_, key).key, key);
  uint64_t before = 0;
  const TrieNode* node = descend(root_, key, bit, before);
  return before + (bit != kNoBit && side_of(key, bit) == 1 ? node->count : 0);
}

Range UntypedTrie::starting_with(std::string_view prefix) const {
  if (empty()) return {};
  uint64_t before = 0;
  const TrieNode* node = descend(root_, prefix, prefix.size() * 16, before);
  if (!closest(node, prefix).key.starts_with(prefix)) return {};
  return {before, before + node->count};
}

const void* UntypedTrie::at(uint64_t rank) const {
  const TrieNode* node = root_;
  while (!is_leaf(node)) {
    const uint64_t left = child(node, 0)->count;
    node = child(node, rank < left ? 0 : 1);
    if (rank >= left) rank -= left;
  }
  return static_cast<const Leaf*>(node)->value.get();
}

void UntypedTrie::for_each(Range ranks, const std::function<void(const void*)>& visit) const {
  std::vector<const TrieNode*> pending = {root_};
  for (uint64_t passed = 0; passed < ranks.end;) {
    const TrieNode* node = pending.back();
    pending.pop_back();
    if (passed + node->count <= ranks.begin) {
      passed += node->count;
    } else if (is_leaf(node)) {
      visit(static_cast<const Leaf*>(node)->value.get());
      ++passed;
    } else {
      pending.insert(pending.end(), {child(node, 1), child(node, 0)});
    }
  }
}

void UntypedTrie::assign(std::string key, std::shared_ptr<const void> value) {
  const uint32_t bit = empty() ? kNoBit : first_difference(closest(root_, key).key, key);
  TrieNode** place = &root_;
  while (*place != nullptr && (*place)->bit < bit) {
    own(*place);
    if (bit != kNoBit) ++(*place)->count;
    place = &link(*place, side_of(key, (*place)->bit));
  }
  const bool goes_right = bit != kNoBit && side_of(key, bit) == 1;
  TrieNode* leaf = new Leaf{{1, kNoBit, 1}, std::move(key), std::move(value)};
  if (bit == kNoBit) return release(std::exchange(*place, leaf));
  *place = new Branch{{1, bit, (*place)->count + 1},
                      {goes_right ? *place : leaf, goes_right ? leaf : *place}};
}

void UntypedTrie::erase(std::string_view key) {
  if (empty() || closest(root_, key).key != key) return;
  TrieNode** place = &root_;
  while (!is_leaf(*place)) {
    const unsigned side = side_of(key, (*place)->bit);
    if (is_leaf(child(*place, side))) {
      return release(std::exchange(*place, share(child(*place, 1 - side))));
    }
    own(*place);
    --(*place)->count;
    place = &link(*place, side);
  }
  release(std::exchange(root_, nullptr));
}

}  // namespace zipgraph
