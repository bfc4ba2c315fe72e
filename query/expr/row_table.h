#pragma once

#include "query/expr/chunk.h"
#include "query/grouping/datum_reader.h"

namespace zipgraph::query {

// Numbers the distinct rows of some columns from 0, in the order in which they are first met.
class RowTable {
 public:
  RowTable(Budget& budget, size_t width);

  uint32_t size() const { return size_; }
  // Returns the number of a row of `columns`, of which there must be `width`.
  uint32_t number_of(std::span<const ValueVector> columns, size_t row);
  // Returns whether the row is new.
  bool insert(std::span<const ValueVector> columns, size_t row) {
    const uint32_t known = size_;
    return number_of(columns, row) == known;
  }
  // Returns one column of the distinct rows. No row may be added afterwards.
  const ValueVector& column(size_t i) const { return columns_[i]; }

 private:
  std::vector<ValueVector> columns_;
  NumberTable numbers_;
  ValueMemory memory_;
  uint32_t size_ = 0;
};

}  // namespace zipgraph::query
