#pragma once

#include <span>
#include <vector>

#include "base/string_column.h"
#include "gpu/runtime/array.h"
#include "gpu/values/reduce_kernels.h"

namespace zipgraph::gpu {

// The input of a reduction, by column. Each row has a code in each dimension, which numbers its
// value of that group key, and a value for each metric.
struct CodedColumns {
  uint64_t size = 0;
  std::vector<Array<uint32_t>> codes;
  std::vector<Array<Datum>> values;  // Empty for a metric that counts every row.
};

// Rows with a code in each dimension and a tally for each metric.
struct CodedRows {
  uint64_t size = 0;
  std::vector<uint32_t> codes;  // By row, then dimension.
  std::vector<Tally> tallies;   // By row, then metric.
};

// Describes the dimensions to group by, and how each metric is folded.
struct Reduction {
  // The number of codes in each dimension. Where it is 1, all codes are taken as 0.
  std::vector<uint32_t> cardinalities;
  std::vector<Fold> folds;  // The first must be count_rows.
  const StringColumn* texts;
};

Work reduce_work(uint64_t rows, uint64_t metrics);

// Tallies the rows that share their codes, and returns the groups in order of those codes.
//
// The codes are packed into one key (BESS). If there are few possible keys, each worker fills its
// own copy of a table of them all; otherwise the keys are sorted and each run is folded.
CodedRows reduce(const Context& context, const Reduction& reduction, const CodedColumns& rows);
CodedRows reduce(const Context& context, const Reduction& reduction, const CodedRows& rows);

}  // namespace zipgraph::gpu
