#pragma once

#include "query/exec/physical_operator.h"

// A trail is a path that has no edge twice. These searches find the trails of a Repeat from one
// node, by running its step for many ends at once.
namespace zipgraph::query {

// One run of the step, as a row that its pipeline gave.
struct TrailStep {
  const RuntimeValue& operator[](Slot slot) const { return rows->columns[slot][row]; }

  const Chunk* rows = nullptr;
  uint32_t row = 0;
};

// It is valid until the next one is asked for.
struct Trail {
  Trail(NodeNumber last, std::span<const TrailStep> taken) : end(last), steps(taken) {}

  NodeNumber end;
  std::span<const TrailStep> steps;  // From the start. They may be left out unless they are needed.
};
using Trails = Generator<Trail>;

struct TrailSearch {
  const Repetition& repetition() const { return *repeat.edge.repetition; }
  bool may_end_at(NodeNumber node) const { return !target || *target == node; }

  // Takes one step from each of `count` nodes. A result has its node's position in `repeat.parent`.
  Chunks step_from(ValueVector nodes, size_t count) const {
    execution.budget().check();
    Chunk rows = argument.repeat(count);
    rows.columns[repetition().first] = std::move(nodes);
    rows.columns[repeat.parent] = row_numbers(count, execution.budget());
    return execution.run(step, std::move(rows));
  }
  Chunks step_from_start() const {
    return step_from(ValueVector::constant(execution.budget(), RuntimeValue::node(start)), 1);
  }

  Execution& execution;
  const logical::Repeat& repeat;
  const Pipeline& step;
  Chunk argument;  // One row.
  NodeNumber start;
  std::optional<NodeNumber> target;
  bool needs_steps;
};

// `search` must outlive both. The first goes depth first, and so holds a chunk for each step.
Trails all_trails(const TrailSearch& search);
// Finds one or all of the shortest trails to each end. The repetition must suit a breadth-first
// search.
Trails shortest_trails(const TrailSearch& search);

}  // namespace zipgraph::query
