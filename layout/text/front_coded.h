#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "layout/integers/packed_ints.h"

namespace zipgraph::layout {

// Distinct strings of under 32 KiB in byte order. Each is stored as the length that it shares with
// the one before, the length of the rest, and the rest; the first of each bucket shares nothing.
// A length is one byte below 128, else two: (128 + high bits, low byte).
struct FrontCoded {
  static constexpr uint64_t kBucketStrings = 16;

  uint64_t size = 0;
  Span<const uint8_t> bytes;
  PackedInts buckets;

  template <typename Visit>
  void fields(Visit visit) {
    visit("size", size);
    visit("bytes", bytes);
    visit("buckets", buckets);
  }

  // Returns the one position that holds `text`, or an empty range at the place where it would go.
  ZG_PORTABLE Range equal_range(Span<const char> text) const {
    const uint64_t after = partition_point({0, buckets.size}, [&](uint64_t bucket) {
      uint64_t matched = 0;
      return compare(entry_at(bytes.data + buckets[bucket]), text, matched) <= 0;
    });
    if (after == 0) return {0, 0};
    const uint64_t end = smaller(after * kBucketStrings, size);
    const uint8_t* at = bytes.data + buckets[after - 1];
    // The length of the prefix that `text` shares with the previous string, which sorts before it.
    uint64_t matched = 0;
    for (uint64_t i = (after - 1) * kBucketStrings; i < end; ++i) {
      const Entry entry = entry_at(at);
      at = entry.rest.end();
      if (entry.shared > matched) continue;
      const int order = entry.shared < matched ? 1 : compare(entry, text, matched);
      if (order >= 0) return {i, order == 0 ? i + 1 : i};
    }
    return {end, end};
  }

  void append_to(std::string& out, uint64_t i) const;

 private:
  struct Entry {
    uint64_t shared;
    Span<const uint8_t> rest;
  };

  ZG_PORTABLE static uint64_t read_length(const uint8_t*& at) {
    const uint64_t first = *at++;
    return first < 128 ? first : (first - 128) << 8 | *at++;
  }
  ZG_PORTABLE static Entry entry_at(const uint8_t* at) {
    const uint64_t shared = read_length(at);
    const uint64_t rest = read_length(at);
    return {shared, {at, rest}};
  }
  // Orders an entry against `text`, whose first `matched` bytes are the entry's shared ones.
  ZG_PORTABLE static int compare(const Entry& entry, Span<const char> text, uint64_t& matched) {
    for (const uint8_t byte : entry.rest) {
      if (matched == text.size) return 1;
      if (const int order = byte - static_cast<uint8_t>(text[matched]); order != 0) return order;
      ++matched;
    }
    return matched == text.size ? 0 : -1;
  }
};

class FrontCodedBuilder {
 public:
  // Strings must be added in strictly ascending order.
  void add(std::string_view text);
  FrontCoded finish(Arena& arena);

  uint64_t size() const { return size_; }
  std::string_view last() const { return last_; }

 private:
  uint64_t size_ = 0;
  std::string last_;
  std::vector<uint8_t> bytes_;
  std::vector<uint64_t> buckets_;
};

}  // namespace zipgraph::layout
