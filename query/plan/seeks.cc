#include "query/plan/seeks.h"

#include "query/expr/function.h"

namespace zipgraph::query {

namespace {

using By = logical::Seek::By;

// Returns the seek that `side = value`, or `side IN value`, stands for.
std::optional<logical::Seek> seek_for(Slot slot, const Expr& side, const Expr& value,
                                      bool takes_list) {
  logical::Seek seek{.slot = slot, .takes_list = takes_list};
  const bool reads_slot = side.operands.size() == 1 && side.operands[0].is_variable(slot);
  if (side.is_variable(slot)) {
    seek.by = By::element;
  } else if (reads_slot && side.kind == ExprKind::property && !side.name.empty()) {
    seek.keys = {side.name};
  } else if (reads_slot && side.function == find_function("elementId")) {
    seek.by = By::element_id;
  } else if (reads_slot && side.function == find_function("id")) {
    seek.by = By::integer_id;
  } else {
    return std::nullopt;
  }
  seek.values = {value};
  return seek;
}

std::optional<logical::Seek> seek_for(Slot slot, const Expr& predicate,
                                      const std::function<bool(Slot)>& is_known) {
  const bool takes_list = predicate.kind == ExprKind::in;
  if (!takes_list &&
      (predicate.kind != ExprKind::comparison || predicate.comparison != Comparison::equal))
    return std::nullopt;
  for (size_t side = 0; side < (takes_list ? 1 : 2); ++side) {
    const Expr& value = predicate.operands[1 - side];
    std::optional<logical::Seek> seek = seek_for(slot, predicate.operands[side], value, takes_list);
    if (seek && is_deterministic(value) && std::ranges::all_of(slots_of(value), is_known))
      return seek;
  }
  return std::nullopt;
}

bool is_one_value(const logical::Seek& seek) {
  return seek.by == By::properties && !seek.takes_list;
}

}  // namespace

std::optional<SeekChoice> choose_seek(const QueryGraph& graph, const PatternEstimates& estimates,
                                      Slot slot, const PatternEdge* edge,
                                      const std::function<bool(Slot)>& is_known) {
  std::vector<SeekChoice> choices;
  for (size_t i = 0; i < graph.predicates.size(); ++i) {
    std::optional<logical::Seek> seek = seek_for(slot, graph.predicates[i], is_known);
    if (!seek) continue;
    const double candidates =
        (seek->takes_list ? estimated_items(seek->values[0]) : 1) *
        (seek->by == By::properties ? estimates.per_value(edge != nullptr, seek->keys[0]) : 1);
    choices.push_back({std::move(*seek), {i}, candidates});
  }
  if (choices.empty()) return std::nullopt;
  std::ranges::stable_sort(choices, {}, [](const SeekChoice& choice) {
    return std::pair(choice.candidates, choice.seek.by == By::properties);
  });

  // All the equalities go into one seek, so that a transaction has read no more than it must.
  SeekChoice best = choices[0];
  for (const SeekChoice& other : choices) {
    if (!is_one_value(best.seek) || !is_one_value(other.seek) ||
        std::ranges::count(best.seek.keys, other.seek.keys[0]) != 0)
      continue;
    best.seek.keys.push_back(other.seek.keys[0]);
    best.seek.values.push_back(other.seek.values[0]);
    best.predicates.push_back(other.predicates[0]);
  }
  best.seek.of_edges = edge != nullptr;
  if (best.seek.by != By::properties) return best;
  best.seek.label = edge == nullptr           ? estimates.label_of(slot)
                    : edge->types.size() == 1 ? edge->types[0]
                                              : "";
  for (size_t i = 0; i < graph.predicates.size(); ++i) {
    const std::string* label = tested_label(graph.predicates[i]);
    if (label != nullptr && !label->empty() && *label == best.seek.label &&
        graph.predicates[i].operands[0].is_variable(slot))
      best.predicates.push_back(i);
  }
  return best;
}

}  // namespace zipgraph::query
