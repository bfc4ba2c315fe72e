#include "query/plan/rewrites/rewrites.h"

namespace zipgraph::query {

namespace {

// Makes an Expand give degrees, unless its edges or their ends are among `needed`.
std::optional<Slot> count_edges_of(LogicalOperator& op, const Slots& needed, StatementPlan& plan) {
  auto* expand = op.get_if<logical::Expand>();
  const Slots set = slots_set(op);
  if (expand == nullptr || expand->is_into ||
      std::ranges::find_first_of(needed, set) != needed.end())
    return std::nullopt;
  return expand->degree = plan.add_slot();
}

// Returns whether the aggregate is needless now.
bool push_count(LogicalOperator& source, bool is_first, LogicalOperator& op, StatementPlan& plan) {
  auto& aggregate = std::get<logical::Aggregate>(op.step);
  const Slots set = slots_set(source);
  const auto is_count = [&](const Assignment& each) { return counts_rows(each.value, set); };
  if (aggregate.aggregates.empty() || !std::ranges::all_of(aggregate.aggregates, is_count))
    return false;
  auto* scan = source.get_if<logical::Scan>();
  if (scan != nullptr && is_first && aggregate.keys.empty() && aggregate.aggregates.size() == 1) {
    scan->count = aggregate.aggregates[0].slot;
    source.estimated_rows = 1;
    return true;
  }
  Slots needed;
  for (const Assignment& key : aggregate.keys) append_slots(key.value, needed);
  const std::optional<Slot> degree = count_edges_of(source, needed, plan);
  for (Assignment& each : aggregate.aggregates) {
    if (!degree) break;
    each.value.function = find_function("sum");
    each.value.operands = {Expr::variable("", *degree)};
  }
  return false;
}

}  // namespace

void push_counts(Pipeline& pipeline, const RewriteSetting& setting) {
  StatementPlan& plan = setting.planning.plan;
  for (size_t i = 1; i < pipeline.size(); ++i) {
    if (pipeline[i].is<logical::Aggregate>() &&
        push_count(pipeline[i - 1], i == 1, pipeline[i], plan)) {
      pipeline.erase(pipeline.begin() + static_cast<ptrdiff_t>(i));
    }
  }
  if (setting.owner == nullptr || setting.owner->kind == ExprKind::collect || pipeline.empty())
    return;
  dynamic_cast<PlannedSubquery&>(*setting.owner->subquery).weight =
      count_edges_of(pipeline.back(), {}, plan);
}

}  // namespace zipgraph::query
