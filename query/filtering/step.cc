#include "query/filtering/step.h"

#include <algorithm>
#include <cmath>

#include "query/filtering/costs.h"

namespace zipgraph::query {
namespace {

class NegationStep final : public FilterStep {
 public:
  NegationStep(const StepSetting& setting, std::unique_ptr<FilterStep> part)
      : setting_(setting), part_(std::move(part)) {}

  double selectivity() override { return 1 - part_->selectivity(); }
  double cost(StepInput input) override {
    return part_->cost(input) + input.rows * costs::kListedRow;
  }
  RowList run(const RowList& rows) override {
    return gpu::without(setting_.context, rows, part_->run(rows));
  }
  Plan explain(StepInput input) override {
    Plan plan = estimated("not", *this, input);
    plan.inputs.push_back(part_->explain(input));
    return plan;
  }

 private:
  const StepSetting& setting_;
  std::unique_ptr<FilterStep> part_;
};

// A disjunction. Each part sees only the rows that have not passed yet, unless the whole run is
// cheaper for it.
class UnionStep final : public FilterStep {
 public:
  UnionStep(const StepSetting& setting, Steps parts) : setting_(setting), parts_(std::move(parts)) {
    std::vector<std::pair<double, std::unique_ptr<FilterStep>>> ranked;
    for (auto& part : parts_) {
      missing_ *= 1 - part->selectivity();
      const double rank =
          part->cost({setting.expected_rows, true}) / std::max(part->selectivity(), 1e-9);
      ranked.emplace_back(rank, std::move(part));
    }
    std::stable_sort(ranked.begin(), ranked.end(),
                     [](const auto& left, const auto& right) { return left.first < right.first; });
    for (size_t i = 0; i < ranked.size(); ++i) parts_[i] = std::move(ranked[i].second);
  }

  double selectivity() override { return 1 - missing_; }
  double cost(StepInput input) override {
    double total = 0;
    for (const auto& part : parts_) total += part->cost(input);
    return total;
  }

  RowList run(const RowList& rows) override {
    RowList found;
    for (const auto& part : parts_) {
      setting_.context.budget.check();
      const StepInput all = {static_cast<double>(rows.size()), rows.is_run()};
      const bool takes_rest = !narrowed(*part, all, all.rows - found.size()).is_run;
      const RowList asked = takes_rest ? gpu::without(setting_.context, rows, found) : rows;
      if (asked.empty()) break;
      found = gpu::unite(setting_.context, found, part->run(asked));
    }
    return found;
  }

  Plan explain(StepInput input) override {
    Plan plan = estimated(parts_.empty() ? "nothing" : "or", *this, input);
    double left = input.rows;
    for (const auto& part : parts_) {
      plan.inputs.push_back(part->explain(narrowed(*part, input, left)));
      left *= 1 - part->selectivity();
    }
    return plan;
  }

 private:
  static StepInput narrowed(FilterStep& part, StepInput all, double left) {
    const StepInput rest = {left, false};
    if (!all.is_run) return rest;
    return left < all.rows / 2 && part.cost(rest) + all.rows * costs::kListedRow < part.cost(all)
               ? rest
               : all;
  }

  const StepSetting& setting_;
  Steps parts_;
  double missing_ = 1;
};

// A key has a column for each kind of value that it holds.
std::unique_ptr<FilterStep> key_step(const StepSetting& setting, const Clause& clause) {
  if (setting.group.rows().empty()) return union_step(setting, {});
  Steps parts;
  const Range columns = setting.group->names.equal_range(clause.key);
  for (uint64_t i = columns.begin; i < columns.end; ++i) {
    const layout::Column& column = setting.group->columns[i];
    if ((column.kind == FieldKind::label) != (clause.kind == Clause::Kind::label)) continue;
    if (std::unique_ptr<FilterStep> step = column_step(setting, column, clause)) {
      parts.push_back(std::move(step));
    }
  }
  return union_step(setting, std::move(parts));
}

// Each label has a column, so a test of labels is the union of the columns whose names pass.
std::unique_ptr<FilterStep> labels_step(const StepSetting& setting, const Clause& clause) {
  static const Clause kHasLabel{Clause::Kind::label};
  Steps parts;
  for (uint64_t i = 0; i < setting.group->columns.size; ++i) {
    const layout::Column& column = setting.group->columns[i];
    if (column.kind == FieldKind::label && clause.admits_label(setting.group->names[i])) {
      parts.push_back(column_step(setting, column, kHasLabel));
    }
  }
  return union_step(setting, std::move(parts));
}

std::unique_ptr<FilterStep> field_step(const StepSetting& setting, const Clause& clause,
                                       OwnField field) {
  if (is_of_edges(field) != setting.table.has_edges) return union_step(setting, {});
  if (field == OwnField::label) return labels_step(setting, clause);
  if (clause.kind == Clause::Kind::present) return conjunction_step(setting, {});
  std::unique_ptr<FilterStep> step = own_field_step(setting, field, *clause.predicate);
  return step != nullptr ? std::move(step) : union_step(setting, {});
}

}  // namespace

std::unique_ptr<FilterStep> union_step(const StepSetting& setting, Steps parts) {
  if (parts.size() == 1) return std::move(parts[0]);
  return std::make_unique<UnionStep>(setting, std::move(parts));
}

Plan estimated(std::string name, FilterStep& step, StepInput input) {
  return Plan{std::move(name)}
      .with("rows_in", int64_t{std::llround(input.rows)})
      .with("estimated_rows", int64_t{std::llround(input.rows * step.selectivity())})
      .with("estimated_microseconds", int64_t{std::llround(step.cost(input) / 1000)});
}

std::unique_ptr<FilterStep> plan_step(const StepSetting& setting, const Clause& clause) {
  setting.context.budget.check();
  if (clause.field) return field_step(setting, clause, *clause.field);
  if (clause.kind >= Clause::Kind::label) return key_step(setting, clause);
  Steps parts;
  for (const Clause& part : clause.parts) parts.push_back(plan_step(setting, part));
  if (clause.kind == Clause::Kind::all) return conjunction_step(setting, std::move(parts));
  if (clause.kind == Clause::Kind::any) return union_step(setting, std::move(parts));
  gpu::NumberTest* test = parts[0]->number_test();
  if (test == nullptr) return std::make_unique<NegationStep>(setting, std::move(parts[0]));
  test->is_negated = !test->is_negated;
  return std::move(parts[0]);
}

}  // namespace zipgraph::query
