#include "engine/recent/deletion_bitmap.h"

#include <array>
#include <atomic>
#include <utility>

#include "layout/integers/bits.h"

namespace zipgraph {

constexpr unsigned kFanOut = 16;

struct DeletionBitmap::Node {
  std::atomic<uint32_t> references = 1;
  uint64_t count = 0;
  union {
    std::array<uint64_t, kFanOut> words = {};
    std::array<Node*, kFanOut> children;
  };
};

namespace {

using BitmapNode = DeletionBitmap::Node;

// A word or child of a node of this height covers 2^shift numbers.
unsigned slot_shift(unsigned height) { return 6 + 4 * height; }
uint64_t capacity(unsigned height) { return uint64_t{kFanOut} << slot_shift(height); }
unsigned slot_of(uint64_t number, unsigned height) {
  return (number >> slot_shift(height)) % kFanOut;
}

BitmapNode* share(BitmapNode* node) {
  if (node != nullptr) node->references.fetch_add(1, std::memory_order_relaxed);
  return node;
}

void release(BitmapNode* node, unsigned height) {
  if (node == nullptr || node->references.fetch_sub(1, std::memory_order_acq_rel) != 1) return;
  if (height != 0) {
    for (BitmapNode* child : node->children) release(child, height - 1);
  }
  delete node;
}

BitmapNode* new_node(unsigned height) {
  auto* node = new BitmapNode;
  if (height != 0) node->children = {};
  return node;
}

// Replaces `node` by a copy if it is shared, or creates it if it is null, so that it can be edited
// in place.
void own(BitmapNode*& node, unsigned height) {
  if (node != nullptr && node->references.load(std::memory_order_acquire) == 1) return;
  BitmapNode* copy = new_node(height);
  if (node != nullptr) {
    copy->count = node->count;
    if (height == 0) copy->words = node->words;
    for (unsigned i = 0; height != 0 && i < kFanOut; ++i) {
      copy->children[i] = share(node->children[i]);
    }
  }
  release(std::exchange(node, copy), height);
}

// Calls visit(slot, its first number, the part of `range` in it, counted from that number).
template <typename Visit>
void for_each_slot(unsigned height, Range range, Visit visit) {
  const uint64_t span = uint64_t{1} << slot_shift(height);
  for (uint64_t slot = range.begin >> slot_shift(height); slot < kFanOut && slot * span < range.end;
       ++slot) {
    const uint64_t first = slot * span;
    visit(slot, first, Range{larger(range.begin, first) - first, smaller(range.end - first, span)});
  }
}

uint64_t masked(uint64_t word, Range bits) {
  return word & layout::low_mask(bits.end) & ~layout::low_mask(bits.begin);
}

uint64_t count_under(const BitmapNode* node, unsigned height, Range range) {
  if (node == nullptr) return 0;
  if (range.begin == 0 && range.end >= capacity(height)) return node->count;
  uint64_t count = 0;
  for_each_slot(height, range, [&](unsigned slot, uint64_t, Range part) {
    count += height == 0 ? layout::count_ones(masked(node->words[slot], part))
                         : count_under(node->children[slot], height - 1, part);
  });
  return count;
}

void visit_under(const BitmapNode* node, unsigned height, uint64_t base, Range range,
                 const std::function<void(uint64_t)>& visit) {
  if (node == nullptr) return;
  for_each_slot(height, range, [&](unsigned slot, uint64_t first, Range part) {
    if (height != 0) {
      return visit_under(node->children[slot], height - 1, base + first, part, visit);
    }
    for (uint64_t ones = masked(node->words[slot], part); ones != 0; ones &= ones - 1) {
      visit(base + first + layout::lowest_one(ones));
    }
  });
}

}  // namespace

DeletionBitmap::DeletionBitmap(const DeletionBitmap& other)
    : root_(share(other.root_)), height_(other.height_) {}

DeletionBitmap::DeletionBitmap(DeletionBitmap&& other) noexcept
    : root_(std::exchange(other.root_, nullptr)), height_(other.height_) {}

DeletionBitmap& DeletionBitmap::operator=(DeletionBitmap other) noexcept {
  std::swap(root_, other.root_);
  std::swap(height_, other.height_);
  return *this;
}

DeletionBitmap::~DeletionBitmap() { release(root_, height_); }

uint64_t DeletionBitmap::size() const { return empty() ? 0 : root_->count; }

bool DeletionBitmap::test(uint64_t number) const {
  if (number >= capacity(height_)) return false;
  const BitmapNode* node = root_;
  for (unsigned height = height_; height != 0 && node != nullptr; --height) {
    node = node->children[slot_of(number, height)];
  }
  return node != nullptr && (node->words[slot_of(number, 0)] >> number % 64 & 1) != 0;
}

uint64_t DeletionBitmap::count_in(Range range) const { return count_under(root_, height_, range); }

void DeletionBitmap::for_each(Range range, const std::function<void(uint64_t)>& visit) const {
  if (!range.empty()) visit_under(root_, height_, 0, range, visit);
}

void DeletionBitmap::insert(uint64_t number) {
  if (contains(number)) return;
  for (; number >= capacity(height_); ++height_) {
    if (empty()) continue;
    BitmapNode* parent = new_node(height_ + 1);
    parent->count = root_->count;
    parent->children[0] = std::exchange(root_, parent);
  }
  BitmapNode** link = &root_;
  for (unsigned height = height_;; --height) {
    own(*link, height);
    ++(*link)->count;
    if (height == 0) break;
    link = &(*link)->children[slot_of(number, height)];
  }
  (*link)->words[slot_of(number, 0)] |= uint64_t{1} << number % 64;
}

}  // namespace zipgraph
