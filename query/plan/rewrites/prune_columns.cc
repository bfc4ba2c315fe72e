#include <numeric>

#include <set>

#include "base/sort_unique.h"
#include "query/plan/rewrites/rewrites.h"

namespace zipgraph::query {

namespace {

Slots united(Slots left, const Slots& right) {
  left.insert(left.end(), right.begin(), right.end());
  sort_unique(left);
  return left;
}

// `removed` must ascend.
Slots without(Slots slots, const Slots& removed) {
  std::erase_if(slots, [&](Slot slot) { return std::ranges::binary_search(removed, slot); });
  return slots;
}

// Works back from the end of each pipeline.
class ColumnPruner {
 public:
  explicit ColumnPruner(const Planning& planning) {
    if (planning.options.allows(Rewrite::prune_columns)) return;
    always_kept_.resize(planning.plan.slot_names.size());
    std::iota(always_kept_.begin(), always_kept_.end(), 0);
  }

  // Returns the slots that the pipeline needs of its argument, in order to give those of `needed`.
  Slots prune(Pipeline& pipeline, Slots needed) {
    for (auto op = pipeline.end(); op != pipeline.begin();) {
      (--op)->output = united(std::move(needed), always_kept_);
      if (auto* project = op->get_if<logical::Project>()) {
        std::erase_if(project->assignments, [&](const Assignment& each) {
          return each.value.kind == ExprKind::path && !op->gives(each.slot);
        });
        if (project->assignments.empty()) {
          needed = op->output;
          op = pipeline.erase(op);
          continue;
        }
      }
      for_each_subquery(*op,
                        [&](const Expr& /*owner*/, PlannedSubquery& subquery) { prune(subquery); });
      needed = op->input = united(united(passed_on(*op), slots_read(*op)), always_kept_);
    }
    return needed;
  }

 private:
  void prune(PlannedSubquery& subquery) {
    if (!seen_.insert(&subquery).second) return;
    Slots needed = {subquery.row_number};
    if (subquery.collected) needed.push_back(*subquery.collected);
    if (subquery.weight) needed.push_back(*subquery.weight);
    prune(subquery.pipeline, std::move(needed));
  }

  // Returns what the operator needs of its input for later operators, and for its branches.
  Slots passed_on(LogicalOperator& op) {
    // An aggregate takes any other slot from its pipeline's argument.
    if (op.is<logical::Aggregate>() || op.branches.empty())
      return without(op.output, slots_set(op));
    if (const auto* repeat = op.get_if<logical::Repeat>()) return of_repeat(op, *repeat);
    if (const auto* join = op.get_if<logical::PatternJoin>()) {
      for (size_t i = 0; i < op.branches.size(); ++i)
        prune(op.branches[i],
              {i < join->selected.size() ? join->selected[i] : join->count.value()});
      return without(op.output, slots_set(op));
    }
    if (op.is<logical::Merge>()) {
      using enum logical::Merge::Branch;
      const Slots matched = prune(op.branches[matching], prune(op.branches[on_match], op.output));
      return united(matched, prune(op.branches[creating], op.output));
    }

    // The other operators add their branches' own columns to the row.
    const Slots passed = without(without(op.output, slots_set_by_branches(op)), slots_set(op));
    Slots wanted = given_by_branches(op);
    if (const auto* apply = op.get_if<logical::Apply>()) wanted.push_back(apply->row_number);
    if (const auto* select = op.get_if<logical::SelectPaths>())
      wanted.insert(wanted.end(), {select->to, select->path});
    Slots needed = passed;
    for (Pipeline& branch : op.branches) needed = united(std::move(needed), prune(branch, wanted));
    if (const auto* apply = op.get_if<logical::Apply>()) std::erase(needed, apply->row_number);
    return needed;
  }

  Slots of_repeat(LogicalOperator& op, const logical::Repeat& repeat) {
    const Repetition& repetition = *repeat.edge.repetition;
    Slots wanted = {repeat.parent, repetition.first, repetition.last};
    const bool needs_edges = repeat.keeps == logical::Repeat::Keeps::all ||
                             op.gives(repeat.edge.edge) || repeat.seeks_closed_trails();
    for (const PatternEdge& edge : repetition.step.edges) {
      if (needs_edges) wanted.push_back(edge.edge);
    }
    for (const auto& [item, list] : repetition.lists) {
      if (op.gives(list)) wanted.push_back(item);
    }
    Slots read = prune(op.branches[0], std::move(wanted));
    std::erase_if(read,
                  [&](Slot slot) { return slot == repeat.parent || slot == repetition.first; });
    return united(without(op.output, slots_set(op)), read);
  }

  Slots always_kept_;
  std::set<const PlannedSubquery*> seen_;
};

}  // namespace

void prune_columns(Planning& planning) {
  ColumnPruner(planning).prune(planning.plan.pipeline, planning.plan.columns);
}

}  // namespace zipgraph::query
