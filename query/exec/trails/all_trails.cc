#include <deque>
#include <unordered_map>

#include "query/exec/trails/trail_search.h"

namespace zipgraph::query {

namespace {

// The trails that are being extended. Each row of a level goes on from a row of the level before
// it.
class TrailStack {
 public:
  explicit TrailStack(const TrailSearch& search)
      : search_(search),
        memory_(search.execution.budget()),
        uses_(&search.execution.graph().workspace()) {
    push(search.step_from_start());
  }

  size_t depth() const { return levels_.size(); }
  const Chunk& top() const { return levels_.back().rows; }

  // Moves on to the next chunk of the deepest level that has one. Returns false at the end.
  bool advance() {
    while (!levels_.empty()) {
      Level& level = levels_.back();
      if (std::exchange(level.is_extended, false)) count_uses(level.rows, -1);
      if (const std::optional<Chunk> rows = level.rest.next()) {
        level.rows = without_repeats(*rows);
        if (level.rows.size != 0) return true;
      } else {
        levels_.pop_back();
      }
    }
    return false;
  }

  void extend_top() {
    levels_.back().is_extended = true;
    count_uses(top(), 1);
    push(search_.step_from(top().columns[search_.repetition().last], top().size));
  }

  std::span<const TrailStep> steps_to(uint32_t row) {
    steps_.resize(depth());
    for (size_t i = depth(); i-- > 0; row = parent_of(steps_[i]))
      steps_[i] = {&levels_[i].rows, row};
    return steps_;
  }

 private:
  struct Level {
    Chunks rest;
    Chunk rows;
    bool is_extended = false;
  };

  void push(Chunks rows) {
    constexpr uint64_t kLevelBytes = 4096;
    levels_.push_back({std::move(rows)});
    memory_.resize(std::max(memory_.bytes(), depth() * kLevelBytes));
  }

  uint32_t parent_of(const TrailStep& step) const {
    return static_cast<uint32_t>(step[search_.repeat.parent].as_integer());
  }

  void count_uses(const Chunk& rows, int change) {
    for (const PatternEdge& part : search_.repetition().step.edges) {
      for (size_t row = 0; row < rows.size; ++row) {
        const EdgeRef edge = rows.columns[part.edge][row].as_edge();
        auto& uses = uses_[edge];
        uses += change;
        if (uses == 0) uses_.erase(edge);
      }
    }
  }

  Chunk without_repeats(const Chunk& rows) const {
    RowIndexes kept;
    for (uint32_t row = 0; row < rows.size; ++row) {
      const TrailStep step{&rows, row};
      const auto is_used = [&](const PatternEdge& part) {
        return leads_through(parent_of(step), step[part.edge].as_edge());
      };
      if (std::ranges::none_of(search_.repetition().step.edges, is_used)) kept.push_back(row);
    }
    return kept.size() == rows.size ? rows : rows.take(kept);
  }

  // `row` is one of the level below the top.
  bool leads_through(uint32_t row, EdgeRef edge) const {
    if (!uses_.contains(edge)) return false;
    search_.execution.graph().workspace().tick(depth());
    for (size_t i = depth() - 1; i-- > 0;) {
      const TrailStep step{&levels_[i].rows, row};
      for (const PatternEdge& part : search_.repetition().step.edges) {
        if (step[part.edge].as_edge() == edge) return true;
      }
      row = parent_of(step);
    }
    return false;
  }

  const TrailSearch& search_;
  Reservation memory_;
  std::deque<Level> levels_;
  std::pmr::unordered_map<EdgeRef, int64_t>
      uses_;  // In the levels below the top. Most edges have none.
  std::vector<TrailStep> steps_;
};

}  // namespace

Trails all_trails(const TrailSearch& search) {
  const Repetition& repetition = search.repetition();
  Execution::Deepening unbounded{kNone};
  Execution::Deepening& deepening = search.repeat.deepened_by
                                        ? search.execution.deepenings.at(*search.repeat.deepened_by)
                                        : unbounded;
  const auto may_pass = [&](uint64_t depth) {
    deepening.was_cut = deepening.was_cut || (depth == deepening.most && depth < repetition.most);
    return depth < std::min(repetition.most, deepening.most);
  };
  std::span<const TrailStep> steps;
  if (repetition.least == 0 && search.may_end_at(search.start)) co_yield Trail(search.start, steps);
  if (!may_pass(0)) co_return;
  for (TrailStack stack(search); stack.advance();) {
    for (uint32_t row = 0; stack.depth() >= repetition.least && row < stack.top().size; ++row) {
      const NodeNumber end = stack.top().columns[repetition.last][row].as_node();
      if (!search.may_end_at(end)) continue;
      if (search.needs_steps) steps = stack.steps_to(row);
      co_yield Trail(end, steps);
    }
    if (may_pass(stack.depth())) stack.extend_top();
  }
}

}  // namespace zipgraph::query
