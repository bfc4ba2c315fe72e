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

  void visit(Pipeline& pipeline, const RewriteSetting& setting) {
    planning_.budget.check();
    rewrite_(pipeline, setting);
    for (size_t i = 0; i < pipeline.size(); ++i) {
      const RewriteSetting of_branch{planning_, nullptr,
                                     pipeline[i].is<logical::Apply>() ? &setting : nullptr,
                                     std::span(pipeline).subspan(i + 1)};
      for (Pipeline& branch : pipeline[i].branches) visit(branch, of_branch);
      for_each_subquery(pipeline[i], [&](const Expr& expr, PlannedSubquery& subquery) {
        if (seen_.insert(&subquery).second) visit(subquery.pipeline, {planning_, &expr});
      });
    }
  }

 private:
  PipelineRewrite rewrite_;
  Planning& planning_;
  std::set<const PlannedSubquery*> seen_;
};

}  // namespace

// The rewrites before order_joins() work on patterns, which that replaces by operators. Those after
// it must know which columns are used, and change that.
void optimise(StatementPlan& plan, Statistics& statistics, const PlannerOptions& options,
              const Budget& budget) {
  Planning planning{plan, statistics, options, budget};
  const auto apply = [&](Rewrite name, PipelineRewrite rewrite) {
    if (options.allows(name)) Rewriter(rewrite, planning).visit(plan.pipeline, {planning, nullptr});
  };
  apply(Rewrite::merge_matches, merge_matches);
  apply(Rewrite::push_path_predicates, push_path_predicates);
  apply(Rewrite::use_pattern_join, use_pattern_join);
  Rewriter(order_joins, planning).visit(plan.pipeline, {planning, nullptr});
  prune_columns(planning);
  apply(Rewrite::use_reachability, use_reachability);
  apply(Rewrite::push_limits, push_limits);
  apply(Rewrite::push_counts, push_counts);
  prune_columns(planning);
}

}  // namespace zipgraph::query
