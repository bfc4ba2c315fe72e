#include "query/plan/rewrites/rewrites.h"

namespace zipgraph::query {

namespace {

bool ignores_repeats(const Assignment& aggregate) {
  const Aggregation kind = aggregate.value.function->aggregation.value();
  return aggregate.value.is_distinct || kind == Aggregation::min || kind == Aggregation::max;
}

// Returns whether the result is the same however often each row comes to `rest`.
bool ignores_repeats(std::span<const LogicalOperator> rest, const RewriteSetting& setting) {
  for (const LogicalOperator& op : rest) {
    const auto* slice = op.get_if<logical::Slice>();
    if (slice != nullptr && !slice->skip &&
        slice->limit->value.datum().is_same(gpu::integer_datum(1)))
      return true;
    if (writes(op) || is_random(op) || op.is<logical::Slice, logical::Call, logical::LoadCsv>())
      return false;
    if (op.is<logical::Distinct>()) return true;
    if (const auto* aggregate = op.get_if<logical::Aggregate>()) {
      return std::ranges::all_of(aggregate->aggregates,
                                 [](const Assignment& each) { return ignores_repeats(each); });
    }
  }
  if (setting.outer != nullptr) return ignores_repeats(setting.later, *setting.outer);
  return setting.owner != nullptr && setting.owner->kind == ExprKind::exists;
}

}  // namespace

void use_reachability(Pipeline& pipeline, const RewriteSetting& setting) {
  for (size_t i = 0; i < pipeline.size(); ++i) {
    LogicalOperator& op = pipeline[i];
    auto* repeat = op.get_if<logical::Repeat>();
    if (repeat == nullptr || repeat->keeps != logical::Repeat::Keeps::all || repeat->deepened_by)
      continue;
    const PatternEdge edge = repeat->edge;
    const bool is_path_used =
        std::ranges::any_of(slots_set(edge), [&](Slot slot) { return op.gives(slot); });
    if (is_path_used || !ignores_repeats(std::span(pipeline).subspan(i + 1), setting)) continue;
    if (const std::optional<Path> path = reachability_of(*edge.repetition, repeat->skips_cycles)) {
      const bool merges_rows = !repeat->is_into && op.output == Slots{edge.to};
      op.step = logical::Reach{edge.from, edge.to, *path, repeat->is_into, merges_rows};
      op.branches.clear();
    } else if (edge.repetition->suits_breadth_first()) {
      repeat->keeps = logical::Repeat::Keeps::one_shortest;
    }
  }
}

}  // namespace zipgraph::query
