#pragma once

#include "gpu/values/reduce_kernels.h"
#include "query/exec/execution.h"
#include "query/expr/function.h"
#include "query/expr/row_table.h"

namespace zipgraph::query {

// Computes one aggregating function for each group. Counts, sums and means of numbers are
// reductions on the device. The other functions keep values.
class Accumulator {
 public:
  // `call` must outlive this object.
  Accumulator(const Expr& call, Execution& execution);

  // `groups` has each row's group, which is below `group_count`.
  void add(const Chunk& rows, RowSpan groups, uint32_t group_count);
  ValueVector finish(size_t group_count);

 private:
  bool is_tallied() const {
    return kind_ == Aggregation::count || kind_ == Aggregation::sum || kind_ == Aggregation::avg;
  }
  bool is_extreme() const { return kind_ == Aggregation::min || kind_ == Aggregation::max; }
  void grow_to(size_t group_count);
  void add_values(const Chunk& rows, RowSpan groups);
  void tally(const ValueVector& values, RowSpan groups);
  void keep(const RuntimeValue& value, uint32_t group);
  RuntimeValue total_of(size_t group);
  RuntimeValue result_of(size_t group);

  const Expr& call_;
  Execution& execution_;
  Aggregation kind_;
  std::optional<RowTable> seen_;  // For DISTINCT, the pairs of a group and a value.
  std::vector<gpu::Tally> tallies_;
  // By group: all its values, its extreme, or the sum of its durations.
  std::vector<RuntimeList> kept_;
  std::vector<double> percentiles_;
  ValueMemory memory_;
};

}  // namespace zipgraph::query
