#include "engine/identity.h"
#include "query/plan/rewrites/rewrites.h"

namespace zipgraph::query {

namespace {

// Returns the position of the last operator before `end` that is no projection.
std::optional<size_t> source_before(const Pipeline& pipeline, size_t end) {
  while (end != 0 && pipeline[end - 1].is<logical::Project>()) --end;
  return end == 0 ? std::nullopt : std::optional(end - 1);
}

// Returns whether the sort is by the edge's property `time` alone, newest first.
bool is_newest_first(const logical::Sort& sort, Slot edge,
                     std::span<const LogicalOperator> projections) {
  if (sort.keys.size() != 1 || !sort.keys[0].is_descending) return false;
  return std::ranges::any_of(projections, [&](const LogicalOperator& op) {
    return std::ranges::any_of(
        std::get<logical::Project>(op.step).assignments, [&](const Assignment& each) {
          return each.slot == sort.keys[0].slot && each.value.kind == ExprKind::property &&
                 each.value.name == kImpliedEdgeKey && each.value.operands[0].is_variable(edge);
        });
  });
}

void push_limit(Pipeline& pipeline, size_t position, const std::vector<Expr>& kept) {
  const std::optional<size_t> source = source_before(pipeline, position);
  if (!source) return;
  if (auto* expand = pipeline[*source].get_if<logical::Expand>();
      expand != nullptr && !expand->is_into)
    expand->newest = kept;
  auto* sort = pipeline[*source].get_if<logical::Sort>();
  if (sort == nullptr) return;
  sort->kept = kept;
  const std::optional<size_t> sorted = source_before(pipeline, *source);
  auto* expand = sorted ? pipeline[*sorted].get_if<logical::Expand>() : nullptr;
  if (expand == nullptr || expand->is_into ||
      !is_newest_first(*sort, expand->edge.edge,
                       std::span(pipeline).first(*source).subspan(*sorted + 1)))
    return;
  expand->newest = kept;
  expand->is_sorted_by_time = true;
}

void limit_scans(std::span<LogicalOperator> before) {
  for (auto op = before.rbegin();
       op != before.rend() && !op->is<logical::Sort, logical::Aggregate>() && !writes(*op); ++op) {
    if (auto* scan = op->get_if<logical::Scan>()) scan->is_limited = true;
  }
}

}  // namespace

void push_limits(Pipeline& pipeline, const RewriteSetting& /*setting*/) {
  for (size_t i = 0; i < pipeline.size(); ++i) {
    const auto* slice = pipeline[i].get_if<logical::Slice>();
    if (slice == nullptr || !slice->limit) continue;
    std::vector<Expr> kept = {*slice->limit};
    if (slice->skip) kept.push_back(*slice->skip);
    if (std::ranges::all_of(kept, is_deterministic)) push_limit(pipeline, i, kept);
    limit_scans(std::span(pipeline).first(i));
  }
}

}  // namespace zipgraph::query
