#include "query/filtering/step.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "query/filtering/costs.h"

namespace zipgraph::query {
namespace {

RowList without(Rows rows, const RowList& removed) {
  RowList rest = rows.to_list();
  auto next = removed.begin();
  std::erase_if(
      rest, [&](uint32_t row) { return next != removed.end() && *next == row && (++next, true); });
  return rest;
}

class NegationStep final : public Step {
 public:
  explicit NegationStep(std::unique_ptr<Step> part) : part_(std::move(part)) {}

  double selectivity() override { return 1 - part_->selectivity(); }
  double cost(Demand demand) override {
    return part_->cost(demand) + demand.rows * costs::kListedRow;
  }
  RowList run(Rows rows) override { return without(rows, part_->run(rows)); }
  Plan explain(Demand demand) override {
    Plan plan = estimated("not", *this, demand);
    plan.inputs.push_back(part_->explain(demand));
    return plan;
  }

 private:
  std::unique_ptr<Step> part_;
};

// Each part sees only the rows that have not passed yet, unless the whole run is cheaper for it.
class UnionStep final : public Step {
 public:
  UnionStep(const StepSetting& setting, Steps parts) : setting_(setting), parts_(std::move(parts)) {
    std::vector<std::pair<double, std::unique_ptr<Step>>> ranked;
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
  double cost(Demand demand) override {
    double total = 0;
    for (const auto& part : parts_) total += part->cost(demand);
    return total;
  }

  RowList run(Rows rows) override {
    RowList found;
    for (const auto& part : parts_) {
      setting_.context.budget.check();
      const Demand all = {static_cast<double>(rows.size()), rows.is_run()};
      RowList rest;
      const bool takes_rest = !narrowed(*part, all, all.rows - found.size()).is_run;
      if (takes_rest) rest = without(rows, found);
      if (takes_rest && rest.empty()) break;
      const RowList more = part->run(takes_rest ? Rows{{}, &rest} : rows);
      RowList both;
      std::set_union(found.begin(), found.end(), more.begin(), more.end(),
                     std::back_inserter(both));
      found = std::move(both);
    }
    return found;
  }

  Plan explain(Demand demand) override {
    Plan plan = estimated(parts_.empty() ? "nothing" : "or", *this, demand);
    double left = demand.rows;
    for (const auto& part : parts_) {
      plan.inputs.push_back(part->explain(narrowed(*part, demand, left)));
      left *= 1 - part->selectivity();
    }
    return plan;
  }

 private:
  static Demand narrowed(Step& part, Demand all, double left) {
    const Demand rest = {left, false};
    if (!all.is_run) return rest;
    return left < all.rows / 2 && part.cost(rest) + all.rows * costs::kListedRow < part.cost(all)
               ? rest
               : all;
  }

  const StepSetting& setting_;
  Steps parts_;
  double missing_ = 1;
};

std::unique_ptr<Step> union_step(const StepSetting& setting, Steps parts) {
  if (parts.size() == 1) return std::move(parts[0]);
  return std::make_unique<UnionStep>(setting, std::move(parts));
}

// A key has a column for each kind of value that it holds.
std::unique_ptr<Step> key_step(const StepSetting& setting, const Clause& clause) {
  Steps parts;
  const Range columns = setting.group->names.equal_range(clause.key);
  for (uint64_t i = columns.begin; i < columns.end; ++i) {
    const layout::Column& column = setting.group->columns[i];
    if ((column.kind == FieldKind::label) != (clause.kind == Clause::Kind::label)) continue;
    if (std::unique_ptr<Step> step = column_step(setting, column, clause)) {
      parts.push_back(std::move(step));
    }
  }
  return union_step(setting, std::move(parts));
}

}  // namespace

RowList Rows::to_list() const {
  if (!is_run()) return *list;
  RowList rows(window.size());
  std::iota(rows.begin(), rows.end(), window.begin);
  return rows;
}

Plan estimated(std::string name, Step& step, Demand demand) {
  return Plan{std::move(name)}
      .with("rows_in", int64_t{std::llround(demand.rows)})
      .with("estimated_rows", int64_t{std::llround(demand.rows * step.selectivity())})
      .with("estimated_microseconds", int64_t{std::llround(step.cost(demand) / 1000)});
}

std::unique_ptr<Step> plan_step(const StepSetting& setting, const Clause& clause) {
  setting.context.budget.check();
  if (clause.kind >= Clause::Kind::label) return key_step(setting, clause);
  Steps parts;
  for (const Clause& part : clause.parts) parts.push_back(plan_step(setting, part));
  if (clause.kind == Clause::Kind::all) return conjunction_step(setting, std::move(parts));
  if (clause.kind == Clause::Kind::any) return union_step(setting, std::move(parts));
  gpu::NumberTest* test = parts[0]->number_test();
  if (test == nullptr) return std::make_unique<NegationStep>(std::move(parts[0]));
  test->is_negated = !test->is_negated;
  return std::move(parts[0]);
}

}  // namespace zipgraph::query
