#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "query/filtering/step.h"

namespace zipgraph::query {

// Finds the live rows of some ranges of a table for which a condition holds, in order and a window
// at a time. Each group is planned when it is reached.
class TableScan {
 public:
  // The ranges must ascend, and the condition must outlive the scan.
  TableScan(const gpu::Context& context, const Table& table, const Condition& condition,
            const std::vector<Range>& ranges);

  bool done() const { return range_ == ranges_.size(); }
  // Returns the matches of the next window, which is sized to hold about `wanted` and may hold
  // none. They stay on their device, so this is for use within gpu::pipeline().
  gpu::NumberList next(uint64_t wanted = kNone);

  // The next four methods cover all the remaining rows, and do not advance the scan. take() returns
  // the first `wanted` matches, or all of them.
  std::vector<uint64_t> take(uint64_t wanted = kNone) const;
  uint64_t count() const;
  double estimate() const;
  // Returns the plan of the first window or, with `candidates`, that of filter_rows() for that many
  // rows.
  Plan explain(uint64_t wanted, std::optional<uint64_t> candidates = std::nullopt) const;

 private:
  template <typename Use>
  auto on_rest(Use use) const;
  Plan explain_first(uint64_t wanted, std::optional<uint64_t> candidates);
  gpu::NumberList without_dead(const gpu::NumberList& rows, Range window) const;
  Range next_range();
  Range window_for(Range range, uint64_t wanted);
  void advance_to(uint64_t row);

  gpu::Context context_;
  Table table_;
  const Condition& condition_;
  std::vector<Range> ranges_;
  size_t range_ = 0;
  uint64_t least_window_ = 256;
  bool empty_rows_pass_;
  std::optional<StepSetting> setting_;
  std::unique_ptr<FilterStep> step_;  // Null where all rows pass, or none does.
};

// Keeps those of `rows` for which the condition holds. They must ascend.
void filter_rows(const gpu::Context& context, const Table& table, const Condition& condition,
                 std::vector<uint64_t>& rows);

}  // namespace zipgraph::query
