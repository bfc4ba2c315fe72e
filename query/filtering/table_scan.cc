#include "query/filtering/table_scan.h"

#include <algorithm>

#include "gpu/runtime/dispatch.h"

namespace zipgraph::query {
namespace {

constexpr uint64_t kLargestWindow = uint64_t{1} << 20;
constexpr uint64_t kWorkingBytesPerRow = 24;  // In the lists of a few steps.

}  // namespace

TableScan::TableScan(const gpu::Context& context, const Table& table, const Condition& condition,
                     const std::vector<Range>& ranges)
    : context_(context),
      table_(table),
      condition_(condition),
      empty_rows_pass_(condition.holds_for_record("")) {
  for (const Range range : ranges) {
    if (range.empty()) continue;
    if (ranges_.empty() || ranges_.back().end != range.begin) ranges_.push_back(range);
    ranges_.back().end = range.end;
  }
}

// Returns the rest of the current range, as far as one plan covers it, and makes that plan.
Range TableScan::next_range() {
  const Range range = ranges_[range_];
  if (condition_.is_always_true()) return range;
  const Span<const layout::RowRun> runs = table_.properties.runs();
  const uint64_t index = layout::run_reaching(runs, range.begin);
  if (index == runs.size || range.begin < runs[index].rows.begin) {
    step_.reset();
    return {range.begin,
            index == runs.size ? range.end : std::min(range.end, runs[index].rows.begin)};
  }
  const Range rows = runs[index].rows;
  if (step_ == nullptr || setting_->group.rows() != rows) {
    double expected = 0;
    for (size_t i = range_; i < ranges_.size() && ranges_[i].begin < rows.end; ++i) {
      expected += static_cast<double>(std::min(ranges_[i].end, rows.end) - ranges_[i].begin);
    }
    step_.reset();
    setting_.emplace(
        StepSetting{context_, table_.properties.group(index), condition_.access(), expected});
    step_ = plan_step(*setting_, condition_.root());
  }
  return {range.begin, std::min(range.end, rows.end)};
}

// Windows grow, so that a wrong estimate costs a constant factor.
Range TableScan::window_for(Range range, uint64_t wanted) {
  if (step_ == nullptr && !empty_rows_pass_) return range;
  const double share =
      step_ == nullptr || wanted == kNone ? 1 : std::max(step_->selectivity(), 1e-9);
  const double rows = std::max<double>(least_window_, 1.3 * static_cast<double>(wanted) / share);
  least_window_ = std::min(least_window_ * 4, kLargestWindow);
  // A window is also small enough for the query's memory.
  const uint64_t affordable =
      std::max<uint64_t>(context_.budget.memory_bytes() / (8 * kWorkingBytesPerRow), 1024);
  const auto size =
      static_cast<uint64_t>(std::min<double>(rows, std::min(kLargestWindow, affordable)));
  return {range.begin, std::min(range.end, range.begin + size)};
}

void TableScan::advance_to(uint64_t row) {
  ranges_[range_].begin = row;
  if (ranges_[range_].empty()) ++range_;
}

// Removes the deleted rows. The host goes through the window's deletions or through `rows`,
// whichever are fewer.
gpu::NumberList TableScan::without_dead(const gpu::NumberList& rows, Range window) const {
  const uint64_t count = table_.dead.count(window);
  if (count == 0) return rows;
  std::vector<uint64_t> dead;
  if (count < rows.size()) {
    table_.dead.for_each(window, [&](uint64_t row) { dead.push_back(row); });
  } else {
    dead = rows.to_vector();
    std::erase_if(dead, [&](uint64_t row) { return !table_.dead.contains(row); });
  }
  return gpu::without(context_, rows, {context_.budget, dead});
}

gpu::NumberList TableScan::next(uint64_t wanted) {
  context_.budget.check();
  const Range window = window_for(next_range(), wanted);
  advance_to(window.end);
  if (step_ == nullptr) return empty_rows_pass_ ? without_dead(window, window) : gpu::NumberList();
  const uint64_t first = setting_->group.rows().begin;
  return without_dead(step_->run(RowList(window).minus(first)).plus(first), window);
}

// Returns use(scan) for a new scan of what is left, so that the CPU can start again.
template <typename Use>
auto TableScan::on_rest(Use use) const {
  return gpu::pipeline(context_, "filter", [&](const gpu::Context& on) {
    TableScan scan(on, table_, condition_,
                   {ranges_.begin() + static_cast<ptrdiff_t>(range_), ranges_.end()});
    return use(scan);
  });
}

std::vector<uint64_t> TableScan::take(uint64_t wanted) const {
  return on_rest([&](TableScan& scan) {
    std::vector<uint64_t> rows;
    Reservation memory(context_.budget);
    while (!scan.done() && rows.size() < wanted) {
      const gpu::NumberList more = scan.next(wanted == kNone ? kNone : wanted - rows.size());
      const uint64_t kept = std::min<uint64_t>(more.size(), wanted - rows.size());
      memory.grow(kept * sizeof(uint64_t));
      more.slice({0, kept}).append_to(rows);
    }
    return rows;
  });
}

uint64_t TableScan::count() const {
  if (condition_.is_always_true()) return static_cast<uint64_t>(estimate());
  return on_rest([](TableScan& scan) {
    uint64_t count = 0;
    while (!scan.done()) count += scan.next().size();
    return count;
  });
}

double TableScan::estimate() const {
  return on_rest([&](TableScan& scan) {
    double rows = 0;
    while (!scan.done()) {
      const Range range = scan.next_range();
      const double share = scan.step_ != nullptr ? scan.step_->selectivity()
                           : empty_rows_pass_    ? 1
                                                 : 0;
      rows += share * static_cast<double>(range.size() - table_.dead.count(range));
      scan.advance_to(range.end);
    }
    return rows;
  });
}

Plan TableScan::explain(uint64_t wanted, std::optional<uint64_t> candidates) const {
  return on_rest([&](TableScan& scan) { return scan.explain_first(wanted, candidates); });
}

Plan TableScan::explain_first(uint64_t wanted, std::optional<uint64_t> candidates) {
  uint64_t rows = 0;
  for (const Range range : ranges_) rows += range.size();
  Plan plan = Plan{"segment"}.with("rows", static_cast<int64_t>(rows));
  plan.with("groups", static_cast<int64_t>(table_.properties.runs().size));
  while (!done()) {
    const Range range = next_range();
    advance_to(range.end);
    if (step_ == nullptr) continue;
    StepInput input = {static_cast<double>(window_for(range, wanted).size()), true};
    if (candidates) {
      input = {static_cast<double>(*candidates) * range.size() / rows, false};
      setting_->expected_rows = input.rows;
      step_ = plan_step(*setting_, condition_.root());
    }
    plan.inputs.push_back(step_->explain(input));
    break;
  }
  return plan;
}

void filter_rows(const gpu::Context& context, const layout::PropertyTable& table,
                 const Condition& condition, std::vector<uint64_t>& rows) {
  if (condition.is_always_true()) return;
  const bool empty_rows_pass = condition.holds_for_record("");
  auto out = rows.begin();
  for (auto at = rows.begin(); at != rows.end();) {
    const uint64_t index = table.group_of(*at);
    if (index == kNone) {
      if (empty_rows_pass) *out++ = *at;
      ++at;
      continue;
    }
    const Range run = table.runs()[index].rows;
    const auto end = std::lower_bound(at, rows.end(), run.end);
    const RowList list = RowList(context.budget, {std::exchange(at, end), end}).minus(run.begin);
    const std::vector<uint64_t> kept =
        gpu::pipeline(context, "filter", [&](const gpu::Context& on) {
          const StepSetting setting{on, table.group(index), condition.access(),
                                    static_cast<double>(list.size())};
          return plan_step(setting, condition.root())->run(list).plus(run.begin).to_vector();
        });
    out = std::copy(kept.begin(), kept.end(), out);
  }
  rows.erase(out, rows.end());
}

}  // namespace zipgraph::query
