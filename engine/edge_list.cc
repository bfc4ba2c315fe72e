#include "engine/edge_list.h"

#include <algorithm>
#include <utility>

#include "base/sort_unique.h"
#include "engine/edge_run.h"
#include "engine/parallel_edges.h"

namespace zipgraph {
namespace {

using layout::kForward;
using layout::kReverse;

std::vector<NodeNumber> neighbor_numbers(const Snapshot& snapshot, const EdgeFilter& filter) {
  if (filter.neighbors.empty()) return {kNone};
  std::vector<NodeNumber> numbers;
  for (const std::string& id : filter.neighbors) {
    if (const std::optional<NodePlace> place = snapshot.locate(id)) {
      numbers.push_back(place->number);
    }
  }
  sort_unique(numbers);
  return numbers;
}

// Returns the runs that hold the node's matching edges. With `both` and no given neighbours, they
// hold each self-loop twice.
EdgeRuns runs_of(const Snapshot& snapshot, NodeNumber node, const EdgeFilter& filter) {
  EdgeRuns runs;
  for (const NodeNumber neighbor : neighbor_numbers(snapshot, filter)) {
    const bool outgoing = filter.direction != Direction::in;
    if (outgoing) find_edge_runs(snapshot, node, kForward, neighbor, filter, runs);
    if (filter.direction != Direction::out && !(outgoing && neighbor == node)) {
      find_edge_runs(snapshot, node, kReverse, neighbor, filter, runs);
    }
  }
  return runs;
}

uint64_t count_live(const EdgeRuns& runs) {
  uint64_t count = 0;
  for (const auto& run : runs) count += run->count_live({0, run->size()});
  return count;
}

// Returns the indexes in `run` that have exactly the cursor's keys. If there are none, the empty
// range is where they would be.
Range equal_range(const EdgeRun& run, const EdgeCursor& keys) {
  const auto order_at = [&](uint64_t i) {
    if (const auto order = keys.time <=> run.time(i); order != 0) return order;
    if (const auto order = run.type <=> keys.type; order != 0) return order;
    if (const auto order = compare_ids(run.neighbor(i), keys.neighbor); order != 0) return order;
    return (run.side == kReverse) <=> keys.incoming;
  };
  const uint64_t begin =
      partition_point({0, run.size()}, [&](uint64_t i) { return order_at(i) < 0; });
  return {begin,
          partition_point({begin, run.size()}, [&](uint64_t i) { return order_at(i) == 0; })};
}

// Returns the parallel edges of the node `id` that have the cursor's keys.
std::vector<ParallelEdge> edges_at(const Snapshot& snapshot, const std::string& id,
                                   const EdgeCursor& keys) {
  return find_tied_edges(snapshot, {keys.incoming ? keys.neighbor : id, keys.type,
                                    keys.incoming ? id : keys.neighbor, keys.time});
}

// Merges the runs of the node `id` into list order.
class EdgeMerge {
 public:
  struct Head {
    const EdgeRun* run;
    size_t age;  // The run's index. Among parallel edges, those of older stores come first.
    uint64_t index;
    int64_t time = 0;
    std::string neighbor;
  };

  EdgeMerge(const Snapshot& snapshot, const std::string& id, const EdgeRuns& runs,
            Direction direction, const EdgePaging& paging)
      : snapshot_(snapshot),
        id_(id),
        runs_(runs),
        hidden_neighbor_(direction == Direction::both ? id : std::string_view()),
        left_to_skip_(paging.offset) {
    uint64_t copies = paging.after ? paging.after->copies : 0;
    if (paging.after && paging.after->ordinal != 0)
      copies = count_before(edges_at(snapshot, id, *paging.after), paging.after->ordinal);
    heads_.reserve(runs.size());
    for (const auto& run : runs) {
      uint64_t index = 0;
      if (paging.after) {
        const Range equal = equal_range(*run, *paging.after);
        index = std::min(run->next_live(equal.begin, copies), equal.end);
        copies -= std::min(copies, run->count_live(equal));
      }
      if (runs.size() == 1 && hidden_neighbor_.empty()) {
        index = run->next_live(index, std::exchange(left_to_skip_, 0));
      }
      Head head{run.get(), heads_.size(), index};
      if (load(head)) heads_.push_back(std::move(head));
    }
    std::make_heap(heads_.begin(), heads_.end(), comes_later);
  }

  void skip_offset(const Budget& budget) {
    for (; left_to_skip_ != 0 && !done(); --left_to_skip_) {
      if (left_to_skip_ % 4096 == 0) budget.check();
      advance();
    }
  }

  bool done() const { return heads_.empty(); }
  const Head& top() const { return heads_.front(); }

  void advance() {
    std::pop_heap(heads_.begin(), heads_.end(), comes_later);
    ++heads_.back().index;
    if (!load(heads_.back())) return heads_.pop_back();
    std::push_heap(heads_.begin(), heads_.end(), comes_later);
  }

  // Returns the cursor that resumes at top(), if there is one.
  std::optional<EdgeCursor> cursor() const {
    if (done()) return std::nullopt;
    const Head& next = top();
    EdgeCursor keys{next.time, std::string(next.run->type), next.neighbor,
                    next.run->side == kReverse};
    for (const auto& run : runs_) {
      if (run->type != keys.type || run->side != next.run->side) continue;
      const Range equal = equal_range(*run, keys);
      keys.copies += run->count_live({equal.begin, run.get() == next.run ? next.index : equal.end});
      if (run.get() == next.run) break;
    }
    if (keys.copies != 0) keys.ordinal = edges_at(snapshot_, id_, keys).at(keys.copies).ordinal;
    return keys;
  }

 private:
  static bool comes_later(const Head& left, const Head& right) {
    if (left.time != right.time) return left.time < right.time;
    if (left.run->type != right.run->type) return left.run->type > right.run->type;
    if (const auto order = compare_ids(left.neighbor, right.neighbor); order != 0) return order > 0;
    return std::pair(left.run->side, left.age) > std::pair(right.run->side, right.age);
  }

  // Moves to the run's next edge that is listed, if there is one.
  bool load(Head& head) const {
    for (; (head.index = head.run->next_live(head.index)) < head.run->size(); ++head.index) {
      head.neighbor = head.run->neighbor(head.index);
      if (head.run->side == kReverse && head.neighbor == hidden_neighbor_) continue;
      head.time = head.run->time(head.index);
      return true;
    }
    return false;
  }

  const Snapshot& snapshot_;
  const std::string& id_;
  const EdgeRuns& runs_;
  std::string_view hidden_neighbor_;  // Incoming edges from it are left out.
  uint64_t left_to_skip_;
  std::vector<Head> heads_;
};

}  // namespace

uint64_t count_edges(const Snapshot& snapshot, NodeNumber node, const EdgeFilter& filter) {
  EdgeRuns loops;
  if (filter.direction == Direction::both && filter.neighbors.empty()) {
    find_edge_runs(snapshot, node, kForward, node, filter, loops);
  }
  return count_live(runs_of(snapshot, node, filter)) - count_live(loops);
}

EdgePage list_edges(const gpu::Context& context, const Snapshot& snapshot, NodeNumber node,
                    const EdgeFilter& filter, const EdgePaging& paging, const KeyChoice& keys) {
  const EdgeRuns runs = runs_of(snapshot, node, filter);
  if (runs.empty()) return {};
  const std::string id = snapshot.id_of(node);
  EdgeMerge merge(snapshot, id, runs, filter.direction, paging);
  merge.skip_offset(context.budget);

  EdgePage page;
  std::vector<EdgePlace> places;
  const uint64_t most = std::min(paging.limit, count_live(runs));
  const Reservation memory(context.budget, most * sizeof(Edge));
  page.edges.reserve(most);
  places.reserve(most);
  for (; !merge.done() && page.edges.size() < paging.limit; merge.advance()) {
    const EdgeMerge::Head& head = merge.top();
    const bool outgoing = head.run->side == kForward;
    page.edges.push_back({outgoing ? id : head.neighbor, std::string(head.run->type),
                          outgoing ? head.neighbor : id, head.time});
    places.push_back(head.run->place_of_properties(head.index));
  }
  page.next = merge.cursor();
  read_edge_properties(context, places, keys, page.edges);
  return page;
}

EdgePlacePage list_edge_places(const gpu::Context& context, const Snapshot& snapshot,
                               NodeNumber node, const EdgeFilter& filter,
                               const EdgePaging& paging) {
  const EdgeRuns runs = runs_of(snapshot, node, filter);
  const std::string id = snapshot.id_of(node);
  EdgeMerge merge(snapshot, id, runs, filter.direction, paging);
  merge.skip_offset(context.budget);
  EdgePlacePage page;
  const Reservation memory(context.budget,
                           std::min(paging.limit, count_live(runs)) * sizeof(EdgePlace));
  for (; !merge.done() && page.places.size() < paging.limit; merge.advance()) {
    page.places.push_back(merge.top().run->place(merge.top().index));
  }
  page.next = merge.cursor();
  return page;
}

}  // namespace zipgraph
