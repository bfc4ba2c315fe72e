#pragma once

#include <string>

#include "base/names.h"
#include "layout/encoding.h"
#include "layout/integers/int_sequence.h"
#include "layout/text/front_coded.h"

namespace zipgraph::layout {

// The fields of IdParts, in a form that a kernel can read.
struct IdKey {
  Span<const char> prefix;
  uint64_t integer = 0;
  uint64_t digits = 0;
};

inline IdKey key_of(const IdParts& parts) {
  return {{parts.prefix.data(), parts.prefix.size()}, parts.integer, parts.digits};
}

// A run of a NodeFile's ids, in order. Ids that share a prefix are an ascending sequence of their
// integers, which costs a few bits each, or none where they are consecutive.
struct IdChunk {
  static constexpr Encoding kEncoding = Encoding::id_chunk;

  FrontCoded prefixes;
  IntSequence prefix_starts;  // The first position with each prefix, then the size.
  IntSequence integers;
  IntSequence digits;

  template <typename Visit>
  void fields(Visit visit) {
    visit("prefixes", prefixes);
    visit("prefix_starts", prefix_starts);
    visit("integers", integers);
    visit("digits", digits);
  }

  // Returns the one position that holds `id`, or an empty range at the place where it would go.
  template <typename Search = BinarySearch>
  ZG_PORTABLE Range equal_range(const IdKey& id, Search search = {}) const {
    const Range prefix = prefixes.equal_range(id.prefix);
    if (prefix.empty()) {
      const uint64_t at = prefix_starts[prefix.begin];
      return {at, at};
    }
    const Range run = prefix_starts.range_at(prefix.begin);
    // Where integers are consecutive, subtraction finds the place.
    const uint64_t distance = id.integer - integers[run.begin];
    uint64_t at = run.begin + distance;
    if (distance < run.size() && integers[at] == id.integer && digits[at] == id.digits) {
      return {at, at + 1};
    }
    // New ids usually follow all the old ones.
    if (distance >= run.size() && integers[run.end - 1] < id.integer) return {run.end, run.end};
    for (at = search(integers, run, id.integer); at < run.end && integers[at] == id.integer; ++at) {
      const uint64_t found = digits[at];
      if (found >= id.digits) return {at, found == id.digits ? at + 1 : at};
    }
    return {at, at};
  }

  void append_to(std::string& out, uint64_t position) const;
};

class IdChunkBuilder {
 public:
  // Ids must be added in ascending order.
  void add(const IdParts& id);
  uint64_t size() const { return integers_.size(); }
  IdChunk finish(Arena& arena);

 private:
  FrontCodedBuilder prefixes_;
  std::vector<uint64_t> prefix_starts_;
  std::vector<uint64_t> integers_;
  std::vector<uint64_t> digits_;
};

}  // namespace zipgraph::layout
