#pragma once

#include <span>
#include <string>
#include <string_view>

#include "base/value.h"
#include "layout/integers/int_sequence.h"
#include "layout/text/string_list.h"

namespace zipgraph::layout {

// How one part of every value is stored: as a number n that stands for least + n * step.
struct PartCoding {
  uint64_t first;  // Where its numbers start, or kNone if it has none because all would be 0.
  uint64_t least;
  uint64_t step;
  uint64_t greatest_number;
  uint64_t decimals;  // As in Column.

  // The result ascends with `number`.
  uint64_t word_of(uint64_t number) const;
};

// The payloads of composite values (base/composite/payload.h), split into a run of small integers
// for each of their words. One more part numbers their tails, which are the names of time zones.
// Only the host reads whole values.
struct PartLayer {
  Span<const PartCoding> parts;
  // The leading part is the first word that varies, or else the last word. Its numbers come first,
  // and a filter decides most values by them alone.
  uint64_t leading = 0;
  IntSequence numbers;
  StringList tails;

  template <typename Visit>
  void fields(Visit visit) {
    visit("parts", parts);
    visit("leading", leading);
    visit("numbers", numbers);
    visit("tails", tails);
  }

  void append_payload(uint64_t value, std::string& out) const;
};

// `payloads` must not be empty.
PartLayer build_part_layer(ValueKind kind, std::span<const std::string_view> payloads,
                           Arena& arena);

}  // namespace zipgraph::layout
