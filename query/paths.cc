#include "query/paths.h"

#include <cmath>

#include "gpu/runtime/dispatch.h"
#include "query/path/pairs.h"
#include "query/path/reach.h"
#include "query/path/shortest.h"

namespace zipgraph::query {
namespace {

using Result = PathQuery::Result;

enum class Strategy { forward, backward, both_ends };

// Searching from both ends takes a search for each pair, and one for each accepting state.
constexpr double kMaxMeetings = 8;
constexpr double kMaxMeetingOrigins = 1024;
constexpr size_t kMaxMeetingStates = 16;
// How much more a numbered, condensed search costs than a plain one.
constexpr double kProductCost = 8;

// A search from one end of the path.
struct Side {
  BoundPath path;
  NodeSet& origins;
  NodeSet& ends;

  double cost(Result result, bool is_forward) const {
    const double count = origins.estimate();
    const double together = path.estimate(count).work;
    if (result == Result::walks) return count * (path.estimate(1).work + 64);
    if (count <= 1 || (result == Result::nodes && is_forward)) return count + together;
    return count + kProductCost * together +
           std::ceil(count / 64) * path.estimate(std::min(count, 64.0)).work;
  }
};

}  // namespace

class PathSearch::State {
 public:
  State(const gpu::Context& context, const Snapshot& snapshot, PathQuery asked)
      : query(std::move(asked)),
        workspace(context, snapshot),
        rules_{{query.edge_where, query.min_time, query.max_time},
               NodeSet(workspace, &query.through)},
        from_(workspace, &query.from),
        to_(workspace, &query.to),
        forward_{{workspace, query.path, rules_}, from_, to_},
        backward_{{workspace, inverse(query.path), rules_}, to_, from_},
        strategy_(choose_strategy()),
        side_(strategy_ == Strategy::backward ? backward_ : forward_) {}

  Plan explain() {
    static constexpr const char* kStrategies[] = {"forward", "backward", "from both ends"};
    static constexpr const char* kOperators[] = {"reach", "pairs", "shortest_paths"};
    const BoundPath::Estimate estimate = side_.path.estimate(side_.origins.estimate());
    Plan plan{kOperators[static_cast<int>(query.result)]};
    plan.with("path", to_string(query.path))
        .with("direction", std::string(kStrategies[static_cast<int>(strategy_)]))
        .with("method", std::string(method()))
        .with("device", gpu::planned_device(workspace.context,
                                            reach_work(side_.path, side_.origins.estimate())))
        .with("states", static_cast<int64_t>(side_.path.states().size()))
        .with("estimated_ends", rounded(estimate.ends))
        .with("forward_cost", rounded(forward_.cost(query.result, true)))
        .with("backward_cost", rounded(backward_.cost(query.result, false)));
    const auto tested = [&](const NodeSet& set) {
      return &set == &side_.ends && strategy_ != Strategy::both_ends ? std::optional(estimate.ends)
                                                                     : std::nullopt;
    };
    plan.inputs = {from_.explain("from", tested(from_)), to_.explain("to", tested(to_))};
    if (!query.through.is_everything()) {
      plan.inputs.push_back(rules_.through.explain("through", estimate.ends));
    }
    return plan;
  }

  NodeList end_nodes() {
    if (strategy_ == Strategy::backward) {
      return origins_that_reach(backward_.path, backward_.path.origins(to_), from_);
    }
    NodeList ends(&workspace);
    if (strategy_ == Strategy::both_ends) {
      while (const std::optional<ShortestWalk> walk = next_meeting())
        ends.push_back(walk->nodes.back());
    } else {
      ends = reach(forward_.path, forward_.path.origins(from_));
      to_.narrow(ends);
    }
    return ends;
  }

  uint64_t count() {
    uint64_t count = 0;
    const uint64_t resume = std::exchange(meetings_, 0);
    if (query.result == Result::nodes) {
      count = end_nodes().size();
    } else if (strategy_ == Strategy::both_ends) {
      while (next_meeting()) ++count;
    } else {
      count = count_pairs(side_.path, side_.path.origins(side_.origins), side_.ends);
    }
    meetings_ = resume;
    return count;
  }

  std::optional<std::pair<NodeNumber, NodeNumber>> next_pair() {
    if (strategy_ == Strategy::both_ends) {
      const std::optional<ShortestWalk> walk = next_meeting();
      if (!walk) return std::nullopt;
      return std::pair(walk->nodes.front(), walk->nodes.back());
    }
    if (!pairs_) pairs_.emplace(side_.path, side_.path.origins(side_.origins), side_.ends);
    auto pair = pairs_->next();
    if (pair && strategy_ == Strategy::backward) std::swap(pair->first, pair->second);
    return pair;
  }

  std::optional<ShortestWalk> next_walk() {
    if (strategy_ == Strategy::both_ends) return next_meeting();
    if (!origins_) {
      origins_ = side_.path.origins(side_.origins);
      // A search stops once it has found all of a listed set.
      if (side_.ends.estimate() <= kMaxMeetingOrigins) side_.ends.list();
    }
    while (true) {
      if (std::optional<ShortestWalk> walk = walks_ ? walks_->next() : std::nullopt) {
        if (strategy_ == Strategy::backward) walk->reverse();
        return walk;
      }
      walks_.reset();
      if (next_origin_ == origins_->size()) return std::nullopt;
      const NodeNumber origin = (*origins_)[next_origin_++];
      walks_ = query.weight ? least_weight(side_.path, origin, side_.ends, *query.weight)
                            : fewest_edges(side_.path, origin, side_.ends);
    }
  }

  const PathQuery query;
  Workspace workspace;
  std::optional<NodeList> ordered_ends;
  uint64_t next_end = 0;

 private:
  bool has_few_pairs() {
    const double searches = to_.estimate() * (query.result == Result::nodes ? 1 : from_.estimate());
    return searches <= kMaxMeetings && from_.estimate() <= kMaxMeetingOrigins;
  }

  Strategy choose_strategy() {
    if (!from_.is_everything() && !to_.is_everything() && !query.weight &&
        forward_.path.states().size() <= kMaxMeetingStates && has_few_pairs()) {
      from_.list();
      to_.list();
      if (has_few_pairs()) return Strategy::both_ends;  // The sizes are exact now.
    }
    if (to_.is_everything() && !from_.is_everything()) return Strategy::forward;
    // The margin keeps results in order of their starts unless that is clearly more costly.
    return 2 * backward_.cost(query.result, false) < forward_.cost(query.result, true)
               ? Strategy::backward
               : Strategy::forward;
  }

  const char* method() const {
    if (query.weight) return "Dijkstra for each origin";
    if (strategy_ == Strategy::both_ends) return "breadth-first until the frontiers meet";
    if (query.result == Result::walks) return "breadth-first for each origin";
    const bool is_one_search = query.result == Result::nodes && strategy_ == Strategy::forward;
    return is_one_search ? "one frontier, pushed or pulled" : "64 origins a word";
  }

  std::optional<ShortestWalk> next_meeting() {
    if (!reversed_) reversed_ = forward_.path.reversed();
    const NodeSpan starts = from_.list();
    const NodeSpan ends = to_.list();
    const bool together = query.result == Result::nodes;
    while (meetings_ < ends.size() * (together ? 1 : starts.size())) {
      const uint64_t pair = meetings_++;
      if (auto walk = meet(forward_.path, *reversed_,
                           together ? starts : starts.subspan(pair / ends.size(), 1),
                           ends[pair % ends.size()])) {
        return walk;
      }
    }
    return std::nullopt;
  }

  WalkRules rules_;
  NodeSet from_;
  NodeSet to_;
  Side forward_;
  Side backward_;
  Strategy strategy_;
  Side& side_;

  std::optional<BoundPath> reversed_;
  uint64_t meetings_ = 0;
  std::optional<PairStream> pairs_;
  std::optional<NodeList> origins_;
  uint64_t next_origin_ = 0;
  std::unique_ptr<ShortestWalks> walks_;
};

PathSearch::PathSearch(const gpu::Context& context, const Snapshot& snapshot, PathQuery query)
    : state_(std::make_unique<State>(context, snapshot, std::move(query))) {}

PathSearch::~PathSearch() = default;

Plan PathSearch::explain() { return state_->explain(); }

uint64_t PathSearch::count() { return state_->count(); }

std::vector<NodeNumber> PathSearch::next_nodes(uint64_t most) {
  std::optional<NodeList>& ends = state_->ordered_ends;
  if (!ends) state_->workspace.snapshot.sort_by_id(ends.emplace(state_->end_nodes()));
  const NodeSpan rest = NodeSpan(*ends).subspan(state_->next_end);
  const NodeSpan taken = rest.first(std::min(most, rest.size()));
  state_->next_end += taken.size();
  return {taken.begin(), taken.end()};
}

std::vector<std::pair<NodeNumber, NodeNumber>> PathSearch::next_pairs(uint64_t most) {
  std::vector<std::pair<NodeNumber, NodeNumber>> pairs;
  while (pairs.size() < most) {
    const auto pair = state_->next_pair();
    if (!pair) break;
    pairs.push_back(*pair);
  }
  return pairs;
}

std::vector<Walk> PathSearch::next_walks(uint64_t most, const KeyChoice& keys) {
  Workspace& workspace = state_->workspace;
  Reservation memory(workspace.context.budget);
  std::vector<Walk> walks;
  while (walks.size() < most) {
    const std::optional<ShortestWalk> shortest = state_->next_walk();
    if (!shortest) break;
    memory.grow(shortest->nodes.size() * (sizeof(std::string) + sizeof(Edge)));
    workspace.tick(16 * shortest->nodes.size());
    Walk& walk = walks.emplace_back();
    for (const NodeNumber node : shortest->nodes)
      walk.nodes.push_back(workspace.snapshot.id_of(node));
    walk.edges = read_edges(workspace.context, shortest->edges, keys);
    if (state_->query.weight) walk.weight = shortest->weight;
  }
  return walks;
}

}  // namespace zipgraph::query
