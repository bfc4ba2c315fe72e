#include <algorithm>
#include <cmath>

#include "query/filtering/costs.h"
#include "query/filtering/step.h"

namespace zipgraph::query {
namespace {

// Consecutive steps that run as one kernel. Bit i of `branches` puts a branch before the i-th.
struct Stage {
  size_t begin = 0;
  size_t end = 0;
  unsigned branches = 0;
  double cost = 0;
};

struct Schedule {
  std::vector<FilterStep*> order;
  std::vector<Stage> stages;
};

// Sitaridi and Ross's optimisation of conjunctions. With the order fixed by rank, one dynamic
// programme places the branches within a kernel and another the boundaries between kernels.
class Scheduler {
 public:
  Scheduler(const Steps& steps, StepInput input, bool may_fuse)
      : input_(input), may_fuse_(may_fuse) {
    order_by_rank(steps);
    surviving_ = {1};
    for (FilterStep* step : schedule_.order) {
      surviving_.push_back(surviving_.back() * step->selectivity());
    }
  }

  Schedule schedule() && {
    const size_t count = schedule_.order.size();
    std::vector<double> best(count + 1, 0);  // best[i] is the least cost of the first i steps.
    std::vector<Stage> last(count + 1);
    for (size_t end = 1; end <= count; ++end) {
      for (size_t begin = end - 1; begin == end - 1 || can_fuse(begin, end); --begin) {
        const Stage stage = best_kernel(begin, end);
        const double cost =
            best[begin] + stage.cost + input_.rows * surviving_[end] * costs::kListedRow;
        if (begin == end - 1 || cost < best[end]) {
          best[end] = cost;
          last[end] = stage;
        }
        if (begin == 0) break;
      }
    }
    for (size_t end = count; end != 0; end = last[end].begin) schedule_.stages.push_back(last[end]);
    std::reverse(schedule_.stages.begin(), schedule_.stages.end());
    return std::move(schedule_);
  }

 private:
  // The step with the lowest cost for each row that it removes goes first. Ranks are taken again
  // after each of the first few steps, since an index costs the same however few rows are left.
  void order_by_rank(const Steps& steps) {
    constexpr size_t kRankings = 4;
    std::vector<std::pair<double, FilterStep*>> ranked;
    for (const auto& step : steps) ranked.emplace_back(0, step.get());
    StepInput input = input_;
    for (size_t done = 0; done < std::min(kRankings, ranked.size()); ++done) {
      for (auto& [rank, step] : std::span(ranked).subspan(done)) {
        rank = step->cost(input) / std::max(1 - step->selectivity(), 1e-6);
      }
      std::stable_sort(
          ranked.begin() + done, ranked.end(),
          [](const auto& left, const auto& right) { return left.first < right.first; });
      input = {input.rows * ranked[done].second->selectivity(), false};
    }
    for (const auto& [rank, step] : ranked) schedule_.order.push_back(step);
  }

  bool can_fuse(size_t begin, size_t end) const {
    return may_fuse_ && end - begin <= gpu::FilterKernel::kMaxTests &&
           schedule_.order[begin]->number_test() != nullptr &&
           schedule_.order[end - 1]->number_test() != nullptr;
  }

  // Returns the cost of steps [first, end) with no branch between them, in a kernel that starts at
  // `begin`.
  double branch_free_cost(size_t begin, size_t first, size_t end) const {
    StepInput input = {input_.rows * surviving_[begin], input_.is_run && begin == 0};
    double cost = first == begin ? 0 : input.rows * costs::kBranch / (input.is_run ? 16 : 1);
    // A run is tested 64 rows at a time, like a warp: one survivor keeps all of them going.
    const double share = surviving_[first] / std::max(surviving_[begin], 1e-300);
    input.rows *= input.is_run ? 1 - std::pow(1 - share, 64) : share;
    for (size_t i = first; i < end; ++i) cost += schedule_.order[i]->cost(input);
    return cost;
  }

  Stage best_kernel(size_t begin, size_t end) const {
    std::vector<Stage> best(end - begin + 1);  // best[i] is the best stage for the first i steps.
    for (size_t stop = begin + 1; stop <= end; ++stop) {
      for (size_t first = begin; first < stop; ++first) {
        const Stage& before = best[first - begin];
        const Stage stage = {begin, stop,
                             first == begin ? 0 : before.branches | 1U << (first - begin),
                             before.cost + branch_free_cost(begin, first, stop)};
        if (first == begin || stage.cost < best[stop - begin].cost) best[stop - begin] = stage;
      }
    }
    return best.back();
  }

  StepInput input_;
  bool may_fuse_;
  Schedule schedule_;
  std::vector<double> surviving_;  // The share of rows that reach each step.
};

class ConjunctionStep final : public FilterStep {
 public:
  ConjunctionStep(const StepSetting& setting, Steps parts)
      : setting_(setting), parts_(std::move(parts)) {
    for (const auto& part : parts_) selectivity_ *= part->selectivity();
  }

  double selectivity() override { return selectivity_; }

  // This estimate asks each part once, so that nested filters plan in polynomial time.
  double cost(StepInput input) override {
    double cheapest = std::numeric_limits<double>::max();
    double total = 0;
    for (const auto& part : parts_) {
      const double cost = part->cost(input);
      cheapest = std::min(cheapest, cost);
      total += cost;
    }
    return parts_.empty() ? 0 : cheapest + (total - cheapest) * std::sqrt(selectivity_);
  }

  RowList run(const RowList& rows) override {
    if (parts_.empty()) return rows;
    const Schedule schedule = schedule_for({static_cast<double>(rows.size()), rows.is_run()});
    RowList survivors = rows;
    for (const Stage& stage : schedule.stages) {
      setting_.context.budget.check();
      const auto steps = std::span(schedule.order).subspan(stage.begin, stage.end - stage.begin);
      survivors = steps.size() == 1 ? steps[0]->run(survivors)
                                    : run_fused(setting_.context, steps, stage.branches, survivors);
      if (survivors.empty()) break;
    }
    return survivors;
  }

  Plan explain(StepInput input) override {
    Plan plan = estimated("and", *this, input);
    const Schedule schedule = schedule_for(input);
    for (const Stage& stage : schedule.stages) {
      Plan kernel{"fused_kernel"};
      std::string shape = "1";
      const bool is_run = input.is_run;
      for (size_t i = stage.begin; i < stage.end; ++i) {
        const size_t place = i - stage.begin;
        if (place != 0) {
          shape +=
              ((stage.branches >> place & 1) != 0 ? " && " : " & ") + std::to_string(place + 1);
        }
        kernel.inputs.push_back(schedule.order[i]->explain({input.rows, is_run}));
        input = {input.rows * schedule.order[i]->selectivity(), false};
      }
      plan.inputs.push_back(kernel.inputs.size() == 1 ? kernel.inputs[0]
                                                      : kernel.with("shape", shape));
    }
    return plan;
  }

 private:
  Schedule schedule_for(StepInput input) const {
    return Scheduler(parts_, input, /*may_fuse=*/setting_.access != Access::random).schedule();
  }

  const StepSetting& setting_;
  Steps parts_;
  double selectivity_ = 1;
};

}  // namespace

std::unique_ptr<FilterStep> conjunction_step(const StepSetting& setting, Steps parts) {
  if (parts.size() == 1) return std::move(parts[0]);
  return std::make_unique<ConjunctionStep>(setting, std::move(parts));
}

}  // namespace zipgraph::query
