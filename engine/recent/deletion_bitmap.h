#pragma once

#include <cstdint>
#include <functional>

#include "base/portable.h"

namespace zipgraph {

// A sparse set of numbers that only grows: a radix tree of bitmaps, with counts. A copy costs a
// pointer and is unaffected by later insertions, which copy just the shared nodes on their path.
class DeletionBitmap {
 public:
  DeletionBitmap() = default;
  DeletionBitmap(const DeletionBitmap& other);
  DeletionBitmap(DeletionBitmap&& other) noexcept;
  DeletionBitmap& operator=(DeletionBitmap other) noexcept;
  ~DeletionBitmap();

  bool empty() const { return root_ == nullptr; }
  uint64_t size() const;
  bool contains(uint64_t number) const { return !empty() && test(number); }
  // Returns how many members are within `range`, in logarithmic time.
  uint64_t count(Range range) const { return empty() || range.empty() ? 0 : count_in(range); }
  // Calls visit(member) for the members within `range`, in order.
  void for_each(Range range, const std::function<void(uint64_t)>& visit) const;

  // `number` must be below 2^58.
  void insert(uint64_t number);

  struct Node;

 private:
  bool test(uint64_t number) const;
  uint64_t count_in(Range range) const;

  Node* root_ = nullptr;
  unsigned height_ = 0;  // 0 if the root is a leaf.
};

}  // namespace zipgraph
