#include "query/filtering/table_scan.h"

#include <algorithm>
#include <numeric>

namespace zipgraph::query {
namespace {

constexpr uint64_t kLargestWindow = uint64_t{1} << 20;
constexpr uint64_t kWorkingBytesPerRow = 24;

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

// The rest of the current range, as far as one plan serves it. Makes that plan.
Range TableScan::next_piece() {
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
Range TableScan::window_for(Range piece, uint64_t wanted) {
  if (step_ == nullptr && !empty_rows_pass_) return piece;
  const double share =
      step_ == nullptr || wanted == kNone ? 1 : std::max(step_->selectivity(), 1e-9);
  const double rows = std::max<double>(least_window_, 1.3 * static_cast<double>(wanted) / share);
  least_window_ = std::min(least_window_ * 4, kLargestWindow);
  // A window is also small enough for the query's memory.
  const uint64_t affordable =
      std::max<uint64_t>(context_.budget.memory_bytes() / (8 * kWorkingBytesPerRow), 1024);
  const auto size =
      static_cast<uint64_t>(std::min<double>(rows, std::min(kLargestWindow, affordable)));
  return {piece.begin, std::min(piece.end, piece.begin + size)};
}

void TableScan::advance_to(uint64_t row) {
  ranges_[range_].begin = row;
  if (ranges_[range_].empty()) ++range_;
}

std::vector<uint64_t> TableScan::next(uint64_t wanted) {
  context_.budget.check();
  const Range window = window_for(next_piece(), wanted);
  advance_to(window.end);
  std::vector<uint64_t> rows;
  if (step_ == nullptr && !empty_rows_pass_) return rows;
  const Reservation memory(context_.budget, window.size() * kWorkingBytesPerRow);
  if (step_ == nullptr) {
    rows.resize(window.size());
    std::iota(rows.begin(), rows.end(), window.begin);
  } else {
    const uint64_t first = setting_->group.rows().begin;
    const RowList found = step_->run({{window.begin - first, window.end - first}});
    rows.assign(found.begin(), found.end());
    for (uint64_t& row : rows) row += first;
  }
  if (table_.dead.count(window) != 0) {
    std::erase_if(rows, [&](uint64_t row) { return table_.dead.contains(row); });
  }
  return rows;
}

std::vector<uint64_t> TableScan::take(uint64_t wanted) {
  std::vector<uint64_t> rows;
  Reservation memory(context_.budget);
  while (!done() && rows.size() < wanted) {
    const std::vector<uint64_t> more = next(wanted == kNone ? kNone : wanted - rows.size());
    const size_t kept = std::min<uint64_t>(more.size(), wanted - rows.size());
    memory.grow(kept * sizeof(uint64_t));
    rows.insert(rows.end(), more.begin(), more.begin() + static_cast<ptrdiff_t>(kept));
  }
  return rows;
}

uint64_t TableScan::count() {
  if (condition_.is_always_true()) return static_cast<uint64_t>(estimate());
  uint64_t count = 0;
  while (!done()) count += next().size();
  return count;
}

double TableScan::estimate() {
  double rows = 0;
  while (!done()) {
    const Range piece = next_piece();
    const double share = step_ != nullptr ? step_->selectivity() : empty_rows_pass_ ? 1 : 0;
    rows += share * static_cast<double>(piece.size() - table_.dead.count(piece));
    advance_to(piece.end);
  }
  return rows;
}

Plan TableScan::explain(uint64_t wanted, std::optional<uint64_t> candidates) {
  uint64_t rows = 0;
  for (const Range range : ranges_) rows += range.size();
  Plan plan = Plan{"segment"}.with("rows", static_cast<int64_t>(rows));
  plan.with("groups", static_cast<int64_t>(table_.properties.runs().size));
  while (!done()) {
    const Range piece = next_piece();
    advance_to(piece.end);
    if (step_ == nullptr) continue;
    Demand demand = {static_cast<double>(window_for(piece, wanted).size()), true};
    if (candidates) {
      demand = {static_cast<double>(*candidates) * piece.size() / rows, false};
      setting_->expected_rows = demand.rows;
      step_ = plan_step(*setting_, condition_.root());
    }
    plan.inputs.push_back(step_->explain(demand));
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
    RowList list;
    for (; at != rows.end() && *at < run.end; ++at) list.push_back(*at - run.begin);
    const Reservation memory(context.budget, list.size() * kWorkingBytesPerRow);
    const StepSetting setting{context, table.group(index), condition.access(),
                              static_cast<double>(list.size())};
    for (const uint32_t row : plan_step(setting, condition.root())->run({{}, &list})) {
      *out++ = run.begin + row;
    }
  }
  rows.erase(out, rows.end());
}

}  // namespace zipgraph::query
