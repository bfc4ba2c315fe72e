#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "layout/properties/column_store_builder.h"

namespace zipgraph::layout {

// A group's own section, and its stores, which can be compressed in parallel.
struct GroupContents {
  Section group;
  std::vector<StoreContents> stores;  // These borrow from the records.
};

// Turns one record (base/record.h) for each row into columns.
GroupContents split_into_columns(std::span<const std::string_view> records);

}  // namespace zipgraph::layout
