#pragma once

#include "query/expr/function.h"
#include "query/plan/planning.h"

// Each rewrite has a file. All but the last change one pipeline, and leave its branches alone.
namespace zipgraph::query {

struct RewriteSetting {
  Planning& planning;
  const Expr* owner;  // The EXISTS, COUNT or COLLECT whose pipeline it is, or null.
  // For a branch of an Apply, the setting of the pipeline around it, and what follows the Apply
  // there.
  const RewriteSetting* outer = nullptr;
  std::span<const LogicalOperator> later;
};

// Match(p) Match(q) Filter(c)  ->  Match(p, q, c)
void merge_matches(Pipeline& pipeline, const RewriteSetting& setting);

// all(r IN relationships(p) WHERE c)  ->  c, tested at each step of p
void push_path_predicates(Pipeline& pipeline, const RewriteSetting& setting);

// Match(p) Aggregate(count)  ->  PatternJoin(p, count)
// Match(p, with a cycle)     ->  PatternJoin(p's nodes) Match(p's edges)
void use_pattern_join(Pipeline& pipeline, const RewriteSetting& setting);

// Match(p)  ->  Seek, Scan, Expand, Repeat and Filter, in the order that is estimated to cost least
void order_joins(Pipeline& pipeline, const RewriteSetting& setting);

// Repeat ... Distinct  ->  Reach ... Distinct
void use_reachability(Pipeline& pipeline, const RewriteSetting& setting);

// Sort Slice, Scan Slice and Expand Slice  ->  the same, but the first knows of the limit
void push_limits(Pipeline& pipeline, const RewriteSetting& setting);

// Scan Aggregate(count)    ->  Scan(counts)
// Expand Aggregate(count)  ->  Expand(degree) Aggregate(sum)
void push_counts(Pipeline& pipeline, const RewriteSetting& setting);

// Sets each operator's `input` and `output`, and drops the paths that nothing reads.
void prune_columns(Planning& planning);

// Returns whether an aggregate is count(*), or the count of one of `never_null`.
inline bool counts_rows(const Expr& aggregate, const Slots& never_null) {
  if (aggregate.function->aggregation != Aggregation::count || aggregate.is_distinct) return false;
  return aggregate.operands.empty() ||
         (aggregate.operands[0].kind == ExprKind::variable &&
          std::ranges::count(never_null, aggregate.operands[0].slot) != 0);
}

}  // namespace zipgraph::query
