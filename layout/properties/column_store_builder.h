#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "layout/section.h"
#include "layout/text/text.h"

namespace zipgraph::layout {

// A store's contents before compression: ascending slots, with a number or a text for each.
struct StoreContents {
  std::vector<uint64_t> slots;
  std::vector<uint64_t> numbers;
  std::vector<std::string_view> texts;
  bool is_searchable = false;               // True for strings, and false for bytes and lists.
  std::optional<ValueKind> composite_kind;  // Is set if the texts are payloads of this kind.
};

// Decides which layers a store's text gets.
struct TextPolicy {
  SuffixSorter sorter;  // Without one, all text gets the token layer.
  uint64_t min_indexed_bytes = 0;
  uint64_t max_indexed_bytes = kNone;  // Sorting the suffixes of more would take too much memory.
  Profile profile = Profile::balanced;
};

Section build_column_store(StoreContents contents, const TextPolicy& policy);

}  // namespace zipgraph::layout
