#include <algorithm>
#include <array>

#include "gpu/runtime/dispatch.h"
#include "gpu/runtime/staging.h"
#include "query/filtering/costs.h"
#include "query/filtering/part_ranges.h"
#include "query/filtering/step.h"
#include "query/filtering/text_probe.h"

namespace zipgraph::query {
namespace {

Plan column_plan(FilterStep& step, StepInput input, const Clause& clause,
                 const layout::Column& column) {
  Plan plan = estimated(clause.kind == Clause::Kind::label ? "has_label" : "test", step, input);
  if (clause.kind == Clause::Kind::label) return plan;
  plan.with("key", clause.key).with("of", std::string(name_of(value_kind(column.kind))));
  return plan.with("test", clause.predicate ? clause.predicate->describe() : "exists");
}

// Whether the store has composite values in parts, one for each slot.
bool is_split(const layout::ColumnStore& store) {
  return store.text.has_parts() && !store.has_dictionary();
}

// A step that needs no text. It tests presence, scalars, the leading part of composite values, or
// the codes of a dictionary whose entries have already been tested.
class NumberStep final : public FilterStep {
 public:
  NumberStep(const StepSetting& setting, const layout::Column& column, const Clause& clause,
             std::vector<Range> intervals, std::vector<uint64_t> bitmap)
      : setting_(setting),
        column_(column),
        clause_(clause),
        intervals_(std::move(intervals)),
        bitmap_(std::move(bitmap)) {
    const layout::ColumnStore& store = setting.group.store(column);
    test_ = {.slots = store.slots, .first_slot = setting.group->slot_of(column, 0)};
    share_ = static_cast<double>(column.count) / setting.group->rows;
    if (clause.kind != Clause::Kind::predicate) return;
    test_.numbers = is_split(store) ? store.text.parts.numbers : store.numbers;
    test_.zones = store.zones;
    test_.intervals = {intervals_.data(), intervals_.size()};
    test_.bitmap = {bitmap_.data(), bitmap_.size()};
    sample();
  }

  double selectivity() override { return test_.is_negated ? 1 - share_ : share_; }
  double cost(StepInput input) override {
    return input.rows *
           (input.is_run ? costs::kNumberInRun * (decoded_share_ + 0.1) : costs::kNumberAtRandom);
  }
  RowList run(const RowList& rows) override {
    return run_fused(setting_.context, std::array<FilterStep*, 1>{this}, 0, rows);
  }
  Plan explain(StepInput input) override {
    Plan plan = column_plan(*this, input, clause_, column_);
    if (column_.kind == FieldKind::label) {
      plan.with("label",
                std::string(setting_.group->names[&column_ - setting_.group->columns.data]));
    }
    if (test_.is_negated) plan.with("negated", true);
    const gpu::Work work =
        gpu::filter_work(test_, 1, static_cast<uint64_t>(input.rows), input.is_run);
    plan.with("device", gpu::planned_device(setting_.context, work));
    return plan.with("access", std::string(input.is_run ? "scan" : "random"));
  }
  gpu::NumberTest* number_test() override { return &test_; }

 private:
  // Samples evenly spread values to estimate how many pass, and from their zones how many a scan
  // has to decode.
  void sample() {
    const auto count = static_cast<uint64_t>(
        std::clamp(setting_.expected_rows / 16, 1.0, std::min<double>(column_.count, 256)));
    double passed = 0.5;
    for (uint64_t i = 0; i < count; ++i) {
      const uint64_t value = column_.first_value + (2 * i + 1) * column_.count / (2 * count);
      passed += test_.passes(test_.numbers[value]) ? 1 : 0;
      const Range zone = test_.zones[value / layout::ColumnStore::kZoneValues];
      const bool is_outside = !intervals_.empty() && (zone.end < intervals_[0].begin ||
                                                      zone.begin > intervals_.back().end);
      decoded_share_ += is_outside ? 0 : 1.0 / count;
    }
    share_ *= passed / (count + 1);
  }

  const StepSetting& setting_;
  const layout::Column& column_;
  const Clause& clause_;
  std::vector<Range> intervals_;
  std::vector<uint64_t> bitmap_;
  gpu::NumberTest test_;
  double share_ = 0;
  double decoded_share_ = 0;
};

// Tests a column of values that are not scalars through a TextProbe.
class TextStep final : public FilterStep {
 public:
  TextStep(const StepSetting& setting, const layout::Column& column, const Clause& clause,
           std::unique_ptr<TextProbe> probe)
      : context_(setting.context),
        column_(column),
        clause_(clause),
        store_(setting.group.store(column)),
        first_slot_(setting.group->slot_of(column, 0)),
        density_(static_cast<double>(column.count) / setting.group->rows),
        probe_(std::move(probe)) {}

  double selectivity() override { return density_ * probe_->selectivity(); }
  double cost(StepInput input) override {
    return probe_->cost(input.rows * density_, reads_a_run(input.is_run)) +
           (input.is_run ? 0 : input.rows * costs::kNumberAtRandom);
  }
  Plan explain(StepInput input) override {
    Plan plan = column_plan(*this, input, clause_, column_);
    probe_->describe(plan, input.rows * density_, reads_a_run(input.is_run));
    return plan;
  }

  RowList run(const RowList& rows) override {
    const gpu::NumberList values = gpu::members_at(context_, store_.slots, rows.plus(first_slot_));
    return gpu::rows_of(context_, store_.slots, probe_->select(values, store_.numbers))
        .minus(first_slot_);
  }

 private:
  bool reads_a_run(bool is_run) const { return is_run && !store_.has_dictionary(); }

  gpu::Context context_;
  const layout::Column& column_;
  const Clause& clause_;
  const layout::ColumnStore& store_;
  uint64_t first_slot_;
  double density_;
  std::unique_ptr<TextProbe> probe_;
};

// Returns a step that keeps these dictionary codes. They become one interval if they are
// consecutive, so that zones can prune, and otherwise a bitmap.
std::unique_ptr<FilterStep> code_step(const StepSetting& setting, const layout::Column& column,
                                      const Clause& clause, const std::vector<uint64_t>& codes) {
  if (codes.empty()) return nullptr;
  std::vector<Range> intervals;
  std::vector<uint64_t> bitmap;
  if (codes.back() - codes.front() + 1 == codes.size()) {
    intervals = {{codes.front(), codes.back()}};
  } else {
    bitmap.resize(divide_up(setting.group.store(column).text.size, 64));
    for (const uint64_t code : codes) bitmap[code / 64] |= uint64_t{1} << code % 64;
  }
  return std::make_unique<NumberStep>(setting, column, clause, std::move(intervals),
                                      std::move(bitmap));
}

// Returns a step that decides composite values by their leading part, and decodes only those that
// tie with an operand there.
std::unique_ptr<FilterStep> part_step(const StepSetting& setting, const layout::Column& column,
                                      const Clause& clause, std::unique_ptr<TextProbe> probe) {
  PartRanges ranges = part_ranges(*clause.predicate, value_kind(column.kind),
                                  setting.group.store(column).text.parts);
  const auto within = [&](std::vector<Range> intervals) {
    return std::make_unique<NumberStep>(setting, column, clause, std::move(intervals),
                                        std::vector<uint64_t>());
  };
  Steps either;
  if (!ranges.passing.empty()) either.push_back(within(std::move(ranges.passing)));
  if (!ranges.undecided.empty()) {
    Steps both;
    both.push_back(within(std::move(ranges.undecided)));
    both.push_back(std::make_unique<TextStep>(setting, column, clause, std::move(probe)));
    either.push_back(conjunction_step(setting, std::move(both)));
  }
  return either.empty() ? nullptr : union_step(setting, std::move(either));
}

}  // namespace

std::unique_ptr<FilterStep> column_step(const StepSetting& setting, const layout::Column& column,
                                        const Clause& clause) {
  const bool tests_value = clause.kind == Clause::Kind::predicate;
  if (tests_value && !clause.predicate->admits(value_kind(column.kind))) return nullptr;
  if (!tests_value || is_scalar(value_kind(column.kind))) {
    std::vector<Range> intervals =
        tests_value ? clause.predicate->intervals(column) : std::vector<Range>();
    if (tests_value && intervals.empty()) return nullptr;
    return std::make_unique<NumberStep>(setting, column, clause, std::move(intervals),
                                        std::vector<uint64_t>());
  }
  const layout::ColumnStore& store = setting.group.store(column);
  const auto distinct = static_cast<double>(store.text.size);
  const double asked = setting.expected_rows * column.count / setting.group->rows;
  auto probe =
      std::make_unique<TextProbe>(setting.context, store.text, column.kind, *clause.predicate,
                                  setting.access, std::min(asked, distinct));
  if (is_split(store) && setting.access != Access::random) {
    return part_step(setting, column, clause, std::move(probe));
  }
  probe->count_load(setting.group.load_of(column), setting.group.draft_of(column));
  if (store.has_dictionary() && setting.access != Access::random &&
      probe->cost(distinct, /*is_run=*/true) <=
          probe->cost(asked, /*is_run=*/false) + asked * costs::kPerValue) {
    return code_step(setting, column, clause, probe->select(Range{0, store.text.size}).to_vector());
  }
  return std::make_unique<TextStep>(setting, column, clause, std::move(probe));
}

RowList run_fused(const gpu::Context& context, std::span<FilterStep* const> steps,
                  unsigned branches, const RowList& rows) {
  gpu::Work work =
      gpu::filter_work(*steps[0]->number_test(), steps.size(), rows.size(), rows.is_run());
  rows.add_copy_cost(work);
  return gpu::dispatch(context, work, [&](const gpu::Context& on) {
    gpu::Staging staging(on);
    const gpu::Buffer<uint64_t> masks(on, divide_up(rows.size(), 64));
    gpu::FilterKernel kernel{.branches = branches, .rows = rows.on(on), .masks = masks.span()};
    for (FilterStep* step : steps)
      kernel.tests[kernel.test_count++] = staging.view(*step->number_test());
    gpu::launch(on, masks.size(), kernel);
    return gpu::keep_masked(on, rows, masks.span());
  });
}

}  // namespace zipgraph::query
