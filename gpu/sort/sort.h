#pragma once

#include "gpu/device.h"

namespace zipgraph::gpu {

inline constexpr unsigned kMaxKeyWords = 4;

// An unsigned integer of several words, most significant first. A sort has no separate payload:
// whatever travels with a key is packed into its low bits, which also breaks ties.
template <unsigned kWords>
struct Key {
  static_assert(kWords >= 1 && kWords <= kMaxKeyWords);
  uint64_t words[kWords];

  ZG_PORTABLE bool operator<(const Key& other) const {
    for (unsigned i = 0; i + 1 < kWords; ++i) {
      if (words[i] != other.words[i]) return words[i] < other.words[i];
    }
    return words[kWords - 1] < other.words[kWords - 1];
  }
};

// Sorts keys that are in the device's memory.
template <unsigned kWords>
void sort(const Context& context, Span<Key<kWords>> keys) {
  context.budget.check();
  context.device.sort(reinterpret_cast<uint64_t*>(keys.data), keys.size, kWords);
}

// Calls visit(Key<key_words>{}), which turns a width known at run time into a type.
template <typename Visit>
void with_key_type(unsigned key_words, Visit visit) {
  switch (key_words) {
    case 1:
      return visit(Key<1>{});
    case 2:
      return visit(Key<2>{});
    case 3:
      return visit(Key<3>{});
    default:
      return visit(Key<kMaxKeyWords>{});
  }
}

}  // namespace zipgraph::gpu
