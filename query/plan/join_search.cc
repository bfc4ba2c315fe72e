#include "query/plan/join_search.h"

#include <set>

#include "query/expr/status.h"

namespace zipgraph::query {

namespace {

constexpr double kScannedRowCost = 0.1;
constexpr double kSeekCost = 4;
constexpr double kLookUpCost = 2;
// A selection that is not breadth-first tries every trail, unless it knows where to stop.
constexpr double kExhaustiveCost = 1e9;
constexpr size_t kMostStarts = 12;

// A partial order of moves.
struct JoinState {
  std::set<Slot> unknown;
  std::vector<size_t> edges_left;
  std::vector<size_t> predicates_left;
  JoinMoves done;
  double rows = 1;

  bool knows(Slot slot) const { return !unknown.contains(slot); }
};

class JoinSearch {
 public:
  JoinSearch(const QueryGraph& graph, const Planning& planning)
      : graph_(graph), planning_(planning), estimates_(graph, planning.statistics) {
    for (const Expr& predicate : graph.predicates) {
      if (predicate.kind != ExprKind::distinct_edges)
        predicates_.push_back({slots_of(predicate), estimates_.selectivity(predicate)});
    }
    for (const PatternEdge& edge : graph.edges) {
      Slots needs = edge.is_plain() ? Slots()
                                    : slots_read(edge.repetition ? edge.repetition->step
                                                                 : edge.selection->paths);
      if (edge.selection)
        std::erase_if(needs, [&](Slot slot) { return slot == edge.from || slot == edge.to; });
      needs_.push_back(std::move(needs));
    }
  }

  JoinMoves run() const {
    const JoinState start = initial_state();
    std::vector<Candidate> firsts = candidates(start, /*is_first=*/true);
    if (firsts.size() > 1) firsts.resize(is_ordering() ? std::min(firsts.size(), kMostStarts) : 1);
    std::optional<JoinMoves> best;
    for (const Candidate& first : firsts) {
      JoinState state = start;
      apply(first, state);
      JoinMoves moves = finish(std::move(state));
      if (!best || moves.cost < best->cost) best = std::move(moves);
    }
    return best ? *best : finish(start);
  }

 private:
  struct Candidate {
    JoinMove move;
    std::optional<size_t> edge;
    Slots set;
  };
  struct EstimatedPredicate {
    Slots slots;
    double selectivity;
  };

  bool is_ordering() const { return planning_.options.allows(Rewrite::order_joins); }

  JoinState initial_state() const {
    const Slots own = slots_set(graph_);
    JoinState state{{own.begin(), own.end()}};
    for (size_t i = 0; i < graph_.edges.size(); ++i) state.edges_left.push_back(i);
    for (size_t i = 0; i < predicates_.size(); ++i) state.predicates_left.push_back(i);
    settle(state);
    return state;
  }

  JoinMoves finish(JoinState state) const {
    while (!state.unknown.empty()) {
      planning_.budget.check();
      const std::vector<Candidate> next = candidates(state, /*is_first=*/false);
      if (next.empty())
        fail_with(
            status::kUnsupported,
            "a condition inside a repeated or shortest path cannot depend on that whole path");
      apply(next[0], state);
    }
    return std::move(state.done);
  }

  void apply(const Candidate& candidate, JoinState& state) const {
    for (const Slot slot : candidate.set) state.unknown.erase(slot);
    if (candidate.edge) std::erase(state.edges_left, *candidate.edge);
    settle(state);
    state.rows = candidate.move.kept_rows;
    state.done.cost += candidate.move.cost;
    state.done.moves.push_back(candidate.move);
  }

  // Takes the paths as known, and the predicates as tested, once all that they read is known.
  void settle(JoinState& state) const {
    const auto knows = [&](Slot slot) { return state.knows(slot); };
    for (const Assignment& path : graph_.paths) {
      if (std::ranges::all_of(slots_of(path.value), knows)) state.unknown.erase(path.slot);
    }
    std::erase_if(state.predicates_left,
                  [&](size_t i) { return std::ranges::all_of(predicates_[i].slots, knows); });
  }

  // Returns the possible moves, the most promising first. A move that starts anew multiplies the
  // rows, so beside a move along an edge it is considered only if it finds about one element.
  std::vector<Candidate> candidates(const JoinState& state, bool is_first) const {
    std::vector<Candidate> all;
    for (const size_t i : state.edges_left) {
      const PatternEdge& edge = graph_.edges[i];
      if (!std::ranges::all_of(needs_[i], [&](Slot slot) { return state.knows(slot); })) continue;
      if (state.knows(edge.from)) all.push_back(follow(i, edge, state));
      if (state.knows(edge.to) && edge.to != edge.from)
        all.push_back(follow(i, turned(edge), state));
    }
    const bool can_follow = std::ranges::any_of(
        all, [](const Candidate& each) { return each.move.cost < kExhaustiveCost; });
    const auto consider = [&](Candidate start) {
      if (is_first || !can_follow || start.move.kept_rows <= 1.5 * state.rows)
        all.push_back(std::move(start));
    };
    for (const Slot node : graph_.nodes) {
      if (!state.knows(node)) consider(find_node(node, state));
    }
    for (const size_t i : state.edges_left) {
      const PatternEdge& edge = graph_.edges[i];
      if (edge.is_plain() && !state.knows(edge.from) && !state.knows(edge.to) &&
          edge.from != edge.to)
        consider(find_edge(i, state));
    }
    if (is_ordering())
      std::ranges::stable_sort(
          all, {}, [](const Candidate& each) { return each.move.cost + 2 * each.move.kept_rows; });
    return all;
  }

  Candidate follow(size_t position, const PatternEdge& edge, const JoinState& state) const {
    Candidate candidate{
        {.kind = JoinMove::Kind::follow, .edge = edge, .is_into = state.knows(edge.to)},
        position,
        slots_set(edge)};
    JoinMove& move = candidate.move;
    candidate.set.push_back(edge.to);
    move.found_rows = state.rows * estimates_.fan_out(edge, move.is_into);
    move.cost =
        state.rows * (kLookUpCost + estimates_.fan_out(edge, move.is_into && !edge.repetition));
    if (edge.selection && !move.is_into && !is_breadth_first(*edge.selection, planning_.options))
      move.cost += kExhaustiveCost;
    move.kept_rows = move.found_rows * selectivity(candidate.set, state);
    return candidate;
  }

  Candidate find_node(Slot node, const JoinState& state) const {
    Candidate candidate{{.node = node}, std::nullopt, {node}};
    find(candidate, node, nullptr, estimates_.population(node), state);
    return candidate;
  }

  Candidate find_edge(size_t position, const JoinState& state) const {
    constexpr double kEndsCost = 3;
    const PatternEdge& edge = graph_.edges[position];
    Candidate candidate{{.kind = JoinMove::Kind::find_edge, .edge = edge}, position, {edge.edge}};
    const PatternEstimates::Edges edges = estimates_.edges_of(edge);
    find(candidate, edge.edge, &edge, edges.count, state);
    JoinMove& move = candidate.move;
    candidate.set.insert(candidate.set.end(), {edge.from, edge.to});
    move.found_rows = move.kept_rows;
    move.cost += kEndsCost * move.found_rows;
    move.kept_rows *= selectivity(candidate.set, state) / selectivity({edge.edge}, state) *
                      std::min(1.0, estimates_.population(edge.from) / edges.origins) *
                      std::min(1.0, estimates_.population(edge.to) / edges.ends);
    return candidate;
  }

  // A scan is made once however many rows there are, so it suits a value that is fixed and common.
  void find(Candidate& candidate, Slot slot, const PatternEdge* edge, double population,
            const JoinState& state) const {
    constexpr double kManyCandidates = 256;
    JoinMove& move = candidate.move;
    if (planning_.options.allows(Rewrite::use_seeks))
      move.seek = choose_seek(graph_, estimates_, slot, edge,
                              [&](Slot other) { return state.knows(other); });
    const auto is_fixed = [](const Expr& value) { return slots_of(value).empty(); };
    if (move.seek && move.seek->seek.by == logical::Seek::By::properties &&
        std::ranges::all_of(move.seek->seek.values, is_fixed) &&
        move.seek->candidates >
            std::max(kManyCandidates, population * kScannedRowCost / kSeekCost)) {
      move.seek.reset();
    }
    move.kept_rows = state.rows * population * selectivity({slot}, state);
    if (move.seek) {
      move.found_rows = state.rows * std::min(population, move.seek->candidates);
      move.kept_rows = std::min(move.kept_rows, move.found_rows);
      move.cost = state.rows * kSeekCost * move.seek->candidates;
    } else {
      move.found_rows = state.rows * population * selectivity({slot}, state, /*is_alone=*/true);
      move.cost = kSeekCost + population * kScannedRowCost + move.found_rows;
    }
  }

  // Returns the share of rows that pass the predicates which can be tested once `set` is known too.
  // With `is_alone`, those are only the predicates that read nothing else.
  double selectivity(const Slots& set, const JoinState& state, bool is_alone = false) const {
    constexpr double kLeast = 1e-12;
    const auto is_ready = [&](Slot slot) {
      return std::ranges::count(set, slot) != 0 || (!is_alone && state.knows(slot));
    };
    double share = 1;
    for (const size_t i : state.predicates_left) {
      if (std::ranges::all_of(predicates_[i].slots, is_ready)) share *= predicates_[i].selectivity;
    }
    return std::max(share, kLeast);
  }

  const QueryGraph& graph_;
  const Planning& planning_;
  PatternEstimates estimates_;
  std::vector<EstimatedPredicate> predicates_;
  std::vector<Slots> needs_;  // For each edge, what the predicates inside it read of the rest.
};

}  // namespace

JoinMoves search_join_order(const QueryGraph& graph, const Planning& planning) {
  return JoinSearch(graph, planning).run();
}

bool is_breadth_first(const PathSelection& selection, const PlannerOptions& options) {
  const QueryGraph& paths = selection.paths;
  return options.allows(Rewrite::search_breadth_first) && selection.count == 1 &&
         paths.predicates.empty() && paths.edges.size() == 1 && paths.edges[0].repetition &&
         paths.edges[0].repetition->suits_breadth_first();
}

}  // namespace zipgraph::query
