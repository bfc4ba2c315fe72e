#include <deque>

#include "query/exec/trails/trail_search.h"
#include "query/path/vertex_table.h"

namespace zipgraph::query {

namespace {

// A breadth-first search that remembers the steps by which it first came to each node.
class LevelSearch {
 public:
  using Vertex = VertexTable::Vertex;

  // With `may_return`, the origin can be reached again, as a vertex of its own.
  LevelSearch(const TrailSearch& search, NodeNumber origin, bool may_return,
              std::optional<EdgeRef> avoided = {})
      : search_(search),
        workspace_(search.execution.graph().workspace()),
        avoided_(avoided),
        vertices_(workspace_),
        last_arrivals_(1, kNoArrival, &workspace_),
        arrivals_(&workspace_) {
    vertices_.add(origin, 0, may_return ? 1 : 0);
  }

  uint64_t depth() const { return depth_; }
  Range level() const { return level_; }
  NodeNumber node(Vertex vertex) const { return vertices_.node(vertex); }

  // Searches until it has reached `node`, but for at most `most` steps. Returns its vertex.
  std::optional<Vertex> reach(NodeNumber node, uint64_t most) {
    while (vertices_.find(node, 0) == VertexTable::kNoVertex) {
      if (depth_ >= most || !advance()) return std::nullopt;
    }
    return vertices_.find(node, 0);
  }

  // Returns whether it has found any new node.
  bool advance() {
    ValueVector frontier(search_.execution.budget());
    for (uint64_t vertex = level_.begin; vertex < level_.end; ++vertex)
      frontier.push_back(RuntimeValue::node(node(vertex)));
    for (Chunks found = search_.step_from(frontier, level_.size());
         const std::optional<Chunk> rows = found.next();)
      add_arrivals(*rows);
    level_ = {level_.end, vertices_.size()};
    ++depth_;
    return !level_.empty();
  }

  // Yields the trails to a vertex of the newest level. Each starts with the steps of `steps`.
  Trails trails_to(Vertex end, std::vector<TrailStep> steps) {
    const size_t first = steps.size();
    if (!is_listing_all() && !search_.needs_steps) {
      co_yield Trail(node(end), steps);
      co_return;
    }
    steps.resize(first + depth_);
    // The chosen arrivals count up like the digits of a number, with the first step as the lowest.
    std::vector<uint32_t> chosen(depth_);
    size_t kept = depth_;
    for (Vertex at = end;;) {
      for (size_t i = kept; i-- > 0; at = arrivals_[chosen[i]].from) chosen[i] = last_arrivals_[at];
      for (size_t i = 0; i < depth_; ++i) steps[first + i] = arrivals_[chosen[i]].step;
      workspace_.tick(depth_);
      co_yield Trail(node(end), steps);
      for (kept = 0; kept < depth_ && arrivals_[chosen[kept]].previous == kNoArrival;) ++kept;
      if (kept == depth_) break;
      chosen[kept] = arrivals_[chosen[kept]].previous;
      at = arrivals_[chosen[kept]].from;
    }
  }

 private:
  static constexpr uint32_t kNoArrival = UINT32_MAX;

  struct Arrival {
    TrailStep step;
    Vertex from;
    uint32_t previous;  // Another at the same vertex.
  };

  bool is_listing_all() const {
    return search_.repeat.keeps == logical::Repeat::Keeps::all_shortest;
  }

  void add_arrivals(const Chunk& rows) {
    const Repetition& repetition = search_.repetition();
    Chunk* kept_rows = search_.needs_steps ? &kept_.emplace_back() : nullptr;
    RowIndexes kept;
    for (uint32_t row = 0; row < rows.size; ++row) {
      const TrailStep step{&rows, row};
      if (avoided_ && step[repetition.step.edges[0].edge].as_edge() == avoided_) continue;
      const Vertex vertex = vertices_.add(step[repetition.last].as_node(), 0, 0);
      const bool is_new = vertex == last_arrivals_.size();
      if (is_new) last_arrivals_.push_back(kNoArrival);
      if (vertex < level_.end || !(is_new || is_listing_all())) continue;
      const auto from =
          static_cast<Vertex>(level_.begin + step[search_.repeat.parent].as_integer());
      const uint32_t previous =
          std::exchange(last_arrivals_[vertex], static_cast<uint32_t>(arrivals_.size()));
      arrivals_.push_back({{kept_rows, static_cast<uint32_t>(kept.size())}, from, previous});
      kept.push_back(row);
    }
    if (kept_rows != nullptr) *kept_rows = rows.take(kept);
  }

  const TrailSearch& search_;
  Workspace& workspace_;
  std::optional<EdgeRef> avoided_;
  VertexTable vertices_;
  Vector<uint32_t> last_arrivals_;  // By vertex.
  Vector<Arrival> arrivals_;
  std::deque<Chunk> kept_;
  Range level_{0, 1};
  uint64_t depth_ = 0;
};

// Finds the shortest trails back to the start, where edges can be followed both ways: for each
// first step, the shortest way back that avoids its edge.
Trails closed_trails(const TrailSearch& search) {
  const Repetition& repetition = search.repetition();
  const Chunk firsts =
      gather_rows(search.step_from_start(), search.step.back().output, search.execution);
  const auto search_after = [&](uint32_t row) {
    return LevelSearch(search, firsts.columns[repetition.last][row].as_node(), /*may_return=*/false,
                       firsts.columns[repetition.step.edges[0].edge][row].as_edge());
  };
  uint64_t steps_back = repetition.most - 1;
  RowIndexes best;
  for (uint32_t row = 0; row < firsts.size; ++row) {
    LevelSearch back = search_after(row);
    if (!back.reach(search.start, steps_back)) continue;
    if (back.depth() < steps_back) best.clear();
    steps_back = back.depth();
    best.push_back(row);
  }
  if (best.size() > 1 && search.repeat.keeps == logical::Repeat::Keeps::one_shortest)
    best.resize(1);
  for (const uint32_t row : best) {
    LevelSearch back = search_after(row);
    const LevelSearch::Vertex end = back.reach(search.start, steps_back).value();
    std::vector<TrailStep> first(1, {&firsts, row});
    for (Trails trails = back.trails_to(end, std::move(first));
         std::optional<Trail> trail = trails.next();)
      co_yield Trail(*trail);
  }
}

}  // namespace

Trails shortest_trails(const TrailSearch& search) {
  const Repetition& repetition = search.repetition();
  if (repetition.least > repetition.most) co_return;
  const bool seeks_closed = search.repeat.seeks_closed_trails();
  LevelSearch levels(search, search.start, /*may_return=*/repetition.least == 1 &&
                                               !search.repeat.skips_cycles && !seeks_closed);
  for (bool goes_on = !seeks_closed || search.target != search.start; goes_on;) {
    for (uint64_t vertex = levels.level().begin;
         levels.depth() >= repetition.least && vertex < levels.level().end; ++vertex) {
      if (!search.may_end_at(levels.node(vertex))) continue;
      for (Trails trails = levels.trails_to(vertex, {});
           std::optional<Trail> trail = trails.next();)
        co_yield Trail(*trail);
      if (search.target) co_return;
    }
    goes_on = levels.depth() < repetition.most && levels.advance();
  }
  if (!seeks_closed || !search.may_end_at(search.start)) co_return;
  for (Trails trails = closed_trails(search); std::optional<Trail> trail = trails.next();)
    co_yield Trail(*trail);
}

}  // namespace zipgraph::query
