#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "layout/properties/property_group.h"

namespace zipgraph::layout {

struct StoredText {
  const ColumnStore* store;
  uint64_t value;  // A position among the store's values.
};

// Reads a few texts from each of many stores, as a wide row has. Reading one text is a chain of
// dependent cache misses, so all the chains advance together, each prefetching while the others are
// served. Calls visit(position in `texts`, bytes, number of tokens) for each text, in order.
void read_scattered(std::span<const StoredText> texts,
                    const std::function<void(size_t, std::string_view, uint64_t)>& visit);

}  // namespace zipgraph::layout
