#include "query/filtering/table_scan.h"

#include <algorithm>

#include "gpu/runtime/dispatch.h"

namespace zipgraph::query {
namespace {

constexpr uint64_t kLargestWindow = uint64_t{1} << 20;
constexpr uint64_t kWorkingBytesPerRow = 24;  // In the lists of a few steps.

// Returns the setting for the rows around `row` that one plan covers, with no rows expected yet.
StepSetting setting_at(const gpu::Context& context, const Table& table, const Condition& condition,
                       uint64_t row) {
  const Span<const layout::RowRun> runs = table.properties.runs();
  const uint64_t index = layout::run_reaching(runs, row);
  if (index != runs.size && runs[index].rows.contains(row)) {
    return {context, table, runs[index].rows, table.properties.group(index), condition.access(), 0};
  }
  const Range gap = {index == 0 ? 0 : runs[index - 1].rows.end,
                     index == runs.size ? kNone : runs[index].rows.begin};
  return {context, table, gap, {}, condition.access(), 0};
}

// Rows outside all groups differ only in their own fields.
bool are_all_alike(const StepSetting& setting, const Condition& condition) {
  return setting.group.rows().empty() && !condition.tests_own_field();
}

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
  if (!setting_ || !setting_->rows.contains(range.begin)) {
    step_.reset();
    setting_.emplace(setting_at(context_, table_, condition_, range.begin));
    const uint64_t end = setting_->rows.end;
    for (size_t i = range_; i < ranges_.size() && ranges_[i].begin < end; ++i) {
      setting_->expected_rows +=
          static_cast<double>(std::min(ranges_[i].end, end) - ranges_[i].begin);
    }
    if (!are_all_alike(*setting_, condition_)) step_ = plan_step(*setting_, condition_.root());
  }
  return {range.begin, std::min(range.end, setting_->rows.end)};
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
  const uint64_t first = setting_->rows.begin;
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

void filter_rows(const gpu::Context& context, const Table& table, const Condition& condition,
                 std::vector<uint64_t>& rows) {
  if (condition.is_always_true()) return;
  const bool empty_rows_pass = condition.holds_for_record("");
  auto out = rows.begin();
  for (auto at = rows.begin(); at != rows.end();) {
    const StepSetting around = setting_at(context, table, condition, *at);
    const std::span<const uint64_t> some = {at, std::lower_bound(at, rows.end(), around.rows.end)};
    at += std::ssize(some);
    if (are_all_alike(around, condition)) {
      for (const uint64_t row : empty_rows_pass ? some : some.first(0)) *out++ = row;
      continue;
    }
    const RowList list = RowList(context.budget, some).minus(around.rows.begin);
    const std::vector<uint64_t> kept =
        gpu::pipeline(context, "filter", [&](const gpu::Context& on) {
          const StepSetting setting{on,
                                    table,
                                    around.rows,
                                    around.group,
                                    condition.access(),
                                    static_cast<double>(list.size())};
          return plan_step(setting, condition.root())
              ->run(list)
              .plus(around.rows.begin)
              .to_vector();
        });
    out = std::copy(kept.begin(), kept.end(), out);
  }
  rows.erase(out, rows.end());
}

}  // namespace zipgraph::query
