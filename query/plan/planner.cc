#include "query/plan/planner.h"

#include <set>

#include "query/plan/rewrites/rewrites.h"

namespace zipgraph::query {

namespace {

using PipelineRewrite = void (*)(Pipeline&, const RewriteSetting&);

// Rewrites a pipeline, and then those inside it.
class Rewriter {
 public:
  Rewriter(PipelineRewrite rewrite, Planning& planning) : rewrite_(rewrite), planning_(planning) {}

  void visit(Pipeline& pipeline, const Expr* owner = nullptr) {
    planning_.budget.check();
    rewrite_(pipeline, {planning_, owner});
    for (LogicalOperator& op : pipeline) {
      for (Pipeline& branch : op.branches) visit(branch);
      for_each_subquery(op, [&](const Expr& expr, PlannedSubquery& subquery) {
        if (seen_.insert(&subquery).second) visit(subquery.pipeline, &expr);
      });
    }
  }

 private:
  PipelineRewrite rewrite_;
  Planning& planning_;
  std::set<const PlannedSubquery*> seen_;
};

}  // namespace

// The first three work on patterns, which order_joins() then replaces by operators. The last three
// must know which columns are used, and change that.
void optimise(StatementPlan& plan, Statistics& statistics, const PlannerOptions& options,
              const Budget& budget) {
  Planning planning{plan, statistics, options, budget};
  const auto apply = [&](Rewrite name, PipelineRewrite rewrite) {
    if (options.allows(name)) Rewriter(rewrite, planning).visit(plan.pipeline);
  };
  apply(Rewrite::merge_matches, merge_matches);
  apply(Rewrite::push_path_predicates, push_path_predicates);
  apply(Rewrite::use_pattern_join, use_pattern_join);
  Rewriter(order_joins, planning).visit(plan.pipeline);
  prune_columns(planning);
  apply(Rewrite::use_reachability, use_reachability);
  apply(Rewrite::push_limits, push_limits);
  apply(Rewrite::push_counts, push_counts);
  prune_columns(planning);
}

}  // namespace zipgraph::query
